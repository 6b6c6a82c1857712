package bench

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
)

const (
	seed    = 1
	repeats = 5
	// fewRepeats is for engines whose single step takes several times as long as a repeat should.
	fewRepeats = 3
)

// measure times one row. The bandwidth is in bytes a nanosecond.
func (j job) measure(ctx context.Context, options Options, bandwidth float64) (row Row, err error) {
	engine, err := j.plan.Open()
	if err != nil {
		return row, err
	}
	defer func() { err = errors.Join(err, engine.Close()) }()
	if err := j.plan.Reset(engine, j.Start, seed); err != nil {
		return row, err
	}
	watch := stopwatch{ctx: ctx, engine: engine, now: time.Now}
	rates, stepRates, err := watch.measure(int64(math.Ceil(j.WarmUp*j.plan.StepsPerUnit())), options.Repeat)
	if err != nil {
		return row, err
	}
	row = Row{
		Model: j.Model, Variant: j.Variant, Size: j.plan.Shape.String(), Dim: len(j.plan.Shape), Sites: j.plan.Shape.Sites(),
		Backend: j.plan.Backend, Repeats: len(rates),
		Median: median(rates), Slowest: slices.Min(rates), Fastest: slices.Max(rates),
		BytesPerSite:   float64(j.plan.Bytes) / float64(j.plan.Shape.Sites()),
		BandwidthShare: 2 * float64(j.plan.Bytes) * median(stepRates) / j.split / bandwidth,
	}
	if row.Backend != backend.GPU {
		row.Threads = j.plan.Threads
	}
	if row.Backend == backend.CPU {
		row.SIMD = j.plan.SIMD
	}
	return row, nil
}

type stopwatch struct {
	ctx    context.Context
	engine lattice.Engine
	now    func() time.Time
}

// measure warms the engine up, and returns each repeat's updates and steps in a nanosecond.
func (s stopwatch) measure(warmSteps int64, repeat time.Duration) (rates, stepRates []float64, err error) {
	// The first step may compile shaders or map pages, so it tells nothing.
	if _, _, err := s.lap(1); err != nil {
		return nil, nil, err
	}
	// The warm-up doubles its laps until one is long enough to tell the time of a step.
	var perStep float64
	for steps := int64(1); ; {
		took, _, err := s.lap(steps)
		if err != nil {
			return nil, nil, err
		}
		perStep, warmSteps = took/float64(steps), warmSteps-steps
		if took < float64(repeat)/2 {
			steps *= 2
		} else if warmSteps <= 0 {
			break
		}
	}
	steps, count := int64(math.Ceil(float64(repeat)/perStep)), repeats
	if perStep > 4*float64(repeat) {
		count = fewRepeats
	}
	for range count {
		took, updates, err := s.lap(steps)
		if err != nil {
			return nil, nil, err
		}
		rates, stepRates = append(rates, updates/took), append(stepRates, float64(steps)/took)
	}
	return rates, stepRates, nil
}

// lap times some steps. Advance returns only when the work is done, so the device is drained at both ends.
func (s stopwatch) lap(steps int64) (nanoseconds, updates float64, err error) {
	if err := s.ctx.Err(); err != nil {
		return 0, 0, err
	}
	before, began := s.engine.Updates(), s.now()
	_, err = s.engine.Advance(steps, [][]float64{nil})
	return float64(max(1, s.now().Sub(began))), s.engine.Updates() - before, err
}

func median(values []float64) float64 {
	return stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}
