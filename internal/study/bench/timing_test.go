package bench

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

// fakeEngine makes 1000 updates in a step, on a clock of its own. The first single step, the first
// call of several and the first sample each compile a shader for a second.
type fakeEngine struct {
	lattice.Engine
	step           time.Duration
	steps, samples int64
	compiled       map[string]bool
	now            time.Time
}

func (e *fakeEngine) Advance(steps int64, rows [][]float64) (int, error) {
	for shader, needed := range map[string]bool{"one": steps == 1, "several": steps > 1, "sample": rows[0] != nil} {
		if needed && !e.compiled[shader] {
			e.compiled[shader], e.now = true, e.now.Add(time.Second)
		}
	}
	for _, row := range rows {
		e.steps, e.samples, e.now = e.steps+steps, e.samples+int64(min(len(row), 1)), e.now.Add(time.Duration(steps)*e.step)
	}
	return len(rows), nil
}

func (e *fakeEngine) Updates() float64 { return 1000 * float64(e.steps) }

func TestStopwatchLeavesOutTheWarmUp(t *testing.T) {
	const repeat = time.Millisecond
	for name, c := range map[string]struct {
		step                 time.Duration
		warmSteps, unitSteps int64
		sampled              bool
		repeats              int
		steps                int64
	}{
		"bare steps":           {500, 0, 0, false, repeats, 2000},
		"a long warm-up":       {500, 100000, 0, false, repeats, 2000},
		"whole units":          {500, 0, 30, true, repeats, 2010},
		"a unit beyond repeat": {repeat, 0, 20, true, fewRepeats, 20},
		"a unit far too long":  {100 * repeat, 0, 20, false, fewRepeats, 1},
	} {
		engine := &fakeEngine{step: c.step, compiled: map[string]bool{}}
		watch := stopwatch{ctx: t.Context(), engine: engine, now: func() time.Time { return engine.now }, unitSteps: c.unitSteps, columns: 2}
		laps, err := watch.measure(c.warmSteps, repeat)
		want := lap{steps: c.steps, nanoseconds: float64(c.steps) * float64(c.step), updates: 1000 * float64(c.steps)}
		if err != nil || !slices.Equal(laps, slices.Repeat([]lap{want}, c.repeats)) {
			t.Errorf("%s: got %v, %v", name, laps, err)
		}
		if engine.steps < c.warmSteps+int64(c.repeats)*c.steps || watch.sampled != c.sampled || (engine.samples > 0) != c.sampled {
			t.Errorf("%s: %d steps with %d samples, and sampled is %t", name, engine.steps, engine.samples, watch.sampled)
		}
	}
}

func TestADryRunCountsWhatWholeUnitsOfTimeDo(t *testing.T) {
	for _, name := range []string{"contact", "hawick"} {
		built, err := model.New(name, nil)
		if err != nil {
			t.Fatal(err)
		}
		plan, err := choose.Plan(backend.Request{Model: built, Shape: lattice.Shape{36, 20}, Backend: backend.GPU, Dispatch: backend.Fused})
		if err != nil {
			t.Fatal(err)
		}
		engine, err := plan.Open()
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = engine.Close() })
		watch := stopwatch{ctx: t.Context(), engine: engine, now: time.Now, unitSteps: int64(plan.StepsPerUnit()), columns: len(built.Rules.Columns())}
		run := watch
		run.sampled = true
		reset := plan.Reset(engine, nil, seed)
		want, failure := run.lap(1)
		got, whole, err := watch.counted(nil)
		if err = errors.Join(reset, failure, err); err != nil || !whole || got[0].work != want.work || want.work.Dispatches == 0 {
			t.Errorf("%s: got %+v, want %+v; %v", name, got, want, err)
		}
	}
}
