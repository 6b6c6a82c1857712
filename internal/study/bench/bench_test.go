package bench

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
)

// fakeEngine makes 1000 updates in a step of 500 ns on a clock of its own, after a slow first call.
type fakeEngine struct {
	lattice.Engine
	steps int64
	now   time.Time
}

func (e *fakeEngine) Advance(steps int64, rows [][]float64) (int, error) {
	if e.steps == 0 {
		e.now = e.now.Add(time.Second)
	}
	e.steps, e.now = e.steps+steps, e.now.Add(time.Duration(steps)*500)
	return len(rows), nil
}

func (e *fakeEngine) Updates() float64 { return 1000 * float64(e.steps) }

func TestStopwatchLeavesOutTheWarmUp(t *testing.T) {
	const repeat = time.Millisecond
	for _, warmSteps := range []int64{0, 100000} {
		engine := &fakeEngine{}
		watch := stopwatch{t.Context(), engine, func() time.Time { return engine.now }}
		rates, stepRates, err := watch.measure(warmSteps, repeat)
		if err != nil || !slices.Equal(rates, slices.Repeat([]float64{2}, repeats)) || median(stepRates) != 1.0/500 {
			t.Fatalf("got %v, %v and %v", rates, stepRates, err)
		}
		if timed := repeats * int64(repeat/500); engine.steps < warmSteps+timed {
			t.Errorf("%d steps, want %d of warm-up and %d timed", engine.steps, warmSteps, timed)
		}
	}
}

func TestRatiosStayWithinAModelAndSize(t *testing.T) {
	row := func(size string, name backend.Name, set simd.Set, threads int, speed float64) Row {
		return Row{Model: "m", Size: size, Backend: name, SIMD: set, Threads: threads, Median: speed, Slowest: 0.9 * speed, Fastest: 1.1 * speed}
	}
	report := Report{Rows: []Row{
		row("8", backend.Reference, "", 1, 0.5), row("8", backend.CPU, simd.AVX2, 1, 4), row("8", backend.CPU, simd.None, 1, 1),
		row("8", backend.CPU, simd.AVX2, 2, 6), row("16", backend.CPU, simd.AVX2, 2, 6),
	}}
	report.compare()
	if got := report.Rows[3]; got.TimesReference != 12 || got.TimesOneThread != 1.5 || math.Abs(got.Spread-0.1) > 1e-12 {
		t.Errorf("got %#v", got)
	}
	if got := report.Rows[4]; got.TimesReference != 0 || got.TimesOneThread != 0 {
		t.Errorf("a size without other rows got %#v", got)
	}
	if want := "| 8    | cpu avx2  |       2 |       6.00 |    10% |        12.0 |       1.50 |"; !strings.Contains(report.String(), want) {
		t.Errorf("want %s in\n%s", want, &report)
	}
}

func TestEveryModelHasCasesThatEveryBackEndAccepts(t *testing.T) {
	jobs, refusals, err := planJobs(Cases(), Options{}.withDefaults())
	if err != nil || len(refusals) > 0 {
		t.Fatal(err, refusals)
	}
	for _, definition := range model.Builtins() {
		if !slices.ContainsFunc(jobs, func(j job) bool { return j.Model == definition.Name }) {
			t.Errorf("%s has no case", definition.Name)
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(ctx, Cases()[:1], Options{NoGPU: "not needed"}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
