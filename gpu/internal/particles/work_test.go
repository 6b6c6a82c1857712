package particles

import (
	"errors"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
	"github.com/lotka-sim/lotka/internal/scheme/particles/particletest"
)

func washenbergerCase(shape ...int) particletest.Case {
	return particletest.Case{Name: "washenberger", Rules: model.Washenberger{Sigma: 0.1, Mu: 0.1, Lambda: 1}, Shape: shape, Dt: model.DefaultParticleDt}
}

func geramiCase(shape ...int) particletest.Case {
	return particletest.Case{Name: "gerami", Rules: model.Gerami{Energy: 20, Breeding: 0.02, Regrowth: 60}, Shape: shape}
}

// workOf takes steps with a row after each.
func workOf(t *testing.T, c particletest.Case, engine gpuEngine, steps int) opengl.Work {
	t.Helper()
	before := engine.Work()
	_, err := engine.Advance(1, c.Rows(steps))
	particletest.Must(t, err)
	return engine.Work().Since(before)
}

func TestASteadyBatchHasOneReadAndNoIdleStep(t *testing.T) {
	const steps = scheme.MaxBatch
	// The prey would soon pass this limit without their predators.
	nearItsLimit := washenbergerCase(32, 32)
	nearItsLimit.Rules = model.Washenberger{Sigma: 0.1, Mu: 0.1, Lambda: 1, MaxParticles: 1500}
	forced := particletest.Settings{"sigma": "[0, 0.01 + 0.01*sin(t)]"}
	for dispatches, c := range map[int64]particletest.Case{
		3 * steps:   washenbergerCase(300).On(t, "washenberger", forced, "closed", "x < 100"),
		7 * steps:   nearItsLimit,
		15 * steps:  washenbergerCase(12, 12, 12),
		2*steps + 1: geramiCase(64, 64),
	} {
		engine := onGPU(t, c, opengltest.Info(t))
		c.Begin(t, engine)
		workOf(t, c, engine, steps)
		if work := workOf(t, c, engine, steps); work.Reads != 1 || work.Dispatches != dispatches {
			t.Errorf("%s %v: %+v, want 1 read and %d dispatches", c.Name, c.Shape, work, dispatches)
		}
	}
}

// stepWatcher fails a test if a batch ends within a step.
type stepWatcher struct {
	*washenberger
	t *testing.T
}

func (w stepWatcher) Run(seed uint64, step int64, tallies []scheme.Tally) (int, error) {
	taken, err := w.washenberger.Run(seed, step, tallies)
	if w.before != afterStep(w.Visits()) {
		w.t.Errorf("a batch ended within step %d", step+int64(taken))
	}
	return taken, err
}

func TestCrowdsAreReadOnlyBetweenStepsAndSeldom(t *testing.T) {
	for _, c := range []particletest.Case{
		{Name: "a crowd from the start", Rules: model.Washenberger{Lambda: 0.001}, Start: particletest.Values{"prey": 100, "predators": 20}, Steps: 12},
		{Name: "one crowded site", Rules: model.Washenberger{}, Counts: map[int]float64{0: 30_000}, Steps: 12},
		{Name: "growth into a crowd", Rules: model.Washenberger{Sigma: 0.3}, Start: particletest.Values{"prey": 1, "predators": 0}, Steps: 40},
	} {
		c.Shape, c.Dt = lattice.Shape{16, 16}, 0.25
		engine := onGPU(t, c, opengltest.Info(t)).(*washenbergerEngine)
		engine.WashenbergerLattice = stepWatcher{engine.tiles, t}
		c.Begin(t, engine)
		if work := workOf(t, c, engine, c.Steps); work.Reads > int64(c.Steps)/4 || engine.tiles.busy < 7 {
			t.Errorf("%s: %d reads in %d steps, and %d busy rounds in the last", c.Name, work.Reads, c.Steps, engine.tiles.busy)
		}
	}
}

func TestGrowingListsStayOnTheDevice(t *testing.T) {
	c := particletest.Case{Rules: model.Gerami{Energy: 1e9, Breeding: 0.05, Regrowth: 1}, Shape: lattice.Shape{64, 64}, Steps: 128}
	engine := onGPU(t, c, opengltest.Info(t)).(*geramiEngine)
	c.Begin(t, engine)
	first := engine.lattice.lists[0].room
	if work := workOf(t, c, engine, c.Steps); work.Reads > 6 || engine.lattice.predators < 16*first {
		t.Errorf("%d reads while a list with room for %d grew to %d", work.Reads, first, engine.lattice.predators)
	}
}

func TestTheReckonedTrafficIsAboutTheTracedOne(t *testing.T) {
	dense := washenbergerCase(256, 256)
	dense.Rules, dense.Start = model.Washenberger{}, particletest.Values{"prey": 4, "predators": 4}
	for _, c := range []particletest.Case{washenbergerCase(256, 256), dense, geramiCase(256, 256)} {
		tracer, traced, bytes := &opengltest.Tracer{CacheBytes: 384 << 10}, false, 0
		device := tracer.On(opengltest.Info(t))
		trace := device.Instrument.Dispatch
		// Each work group is traced, since they differ and the next round needs them all. The very first
		// dispatch is traced too, which binds the trace for those that are not.
		device.Instrument.Dispatch = func(c *opengl.Context, call opengl.Call, run func(opengl.Call)) {
			if !traced && len(tracer.Dispatches) > 0 {
				run(call)
				return
			}
			for group := range call.Groups {
				trace(c, call, func(one opengl.Call) { one.First = group; run(one) })
				if traced {
					bytes += tracer.Dispatches[len(tracer.Dispatches)-1].GroupBytes
				}
			}
		}
		engine := onGPU(t, c, device)
		c.Begin(t, engine)
		if _, is := c.Rules.(model.Gerami); is {
			workOf(t, c, engine, 100)
		}
		traced = true
		reckoned := workOf(t, c, engine, 1).Bytes
		particletest.Must(t, tracer.Err)
		if ratio := float64(reckoned) / float64(bytes); !(ratio > 0.67 && ratio < 1.5) {
			t.Errorf("%s from %v: reckoned %d bytes, and traced %d", c.Name, c.Start, reckoned, bytes)
		}
	}
}

func TestADeviceThatDoesNothingEndsTheRun(t *testing.T) {
	for _, c := range []particletest.Case{washenbergerCase(32, 32), geramiCase(64, 64)} {
		device, dead := opengltest.Info(t), false
		device.Instrument.Dispatch = func(_ *opengl.Context, call opengl.Call, run func(opengl.Call)) {
			if !dead {
				run(call)
			}
		}
		engine := onGPU(t, c, device)
		c.Begin(t, engine)
		workOf(t, c, engine, 2)
		dead = true
		if filled, err := engine.Advance(1, c.Rows(2)); filled != 0 || !errors.Is(err, errNoWork) {
			t.Errorf("%s: got %d rows and %v", c.Name, filled, err)
		}
	}
}
