package bench

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/opengl"
)

const (
	repeats = 5
	// fewRepeats is for engines whose single step takes several times as long as a repeat should.
	fewRepeats = 3
	// longestUnit is the most that a unit of time may take if repeats are to be made of whole ones.
	longestUnit = 500 * time.Millisecond
)

// lap is one timed call of an engine.
type lap struct {
	steps                int64
	nanoseconds, updates float64
	work                 opengl.Work
}

// stopwatch times an engine in strides: single steps, or whole units of time that each end with a sample.
type stopwatch struct {
	ctx    context.Context
	engine lattice.Engine
	now    func() time.Time
	// unitSteps, if not zero, asks for samples of so many columns, that many steps apart.
	unitSteps int64
	columns   int

	// sampled says that the strides are units of time.
	sampled bool
}

// measure warms the engine up, and returns the repeats.
func (s *stopwatch) measure(warmSteps int64, repeat time.Duration) ([]lap, error) {
	stride, err := s.warmUp(warmSteps, repeat)
	if err == nil && s.unitSteps > 0 && stride*float64(s.unitSteps) <= float64(max(longestUnit, repeat)) {
		s.sampled = true
		stride, err = s.warmUp(0, repeat)
	}
	if err != nil {
		return nil, err
	}
	laps := make([]lap, repeats)
	if stride > 4*float64(repeat) {
		laps = laps[:fewRepeats]
	}
	for i := range laps {
		if laps[i], err = s.lap(int64(math.Ceil(float64(repeat) / stride))); err != nil {
			return nil, err
		}
	}
	return laps, nil
}

// counted returns the laps whose work stands for a default run. Bare steps do not, so it counts a unit of
// time in a dry run if it can. The engine is of no use afterwards.
func (s *stopwatch) counted(laps []lap) (_ []lap, whole bool, err error) {
	dry, ok := s.engine.(backend.DryRunner)
	if s.sampled || !ok || s.unitSteps == 0 {
		return laps, s.sampled, nil
	}
	dry.DryRun()
	unit := *s
	unit.sampled = true
	l, err := unit.lap(1)
	return []lap{l}, true, err
}

// warmUp doubles its laps until one is long enough to tell the nanoseconds of a stride.
func (s *stopwatch) warmUp(leastSteps int64, repeat time.Duration) (stride float64, err error) {
	// The first lap may compile shaders or map pages, so it tells nothing.
	if _, err := s.lap(1); err != nil {
		return 0, err
	}
	stride = math.Inf(1)
	for strides := int64(1); ; {
		l, err := s.lap(strides)
		if err != nil {
			return 0, err
		}
		before := stride
		stride, leastSteps = l.nanoseconds/float64(strides), leastSteps-l.steps
		switch {
		case stride > 4*before: // A longer lap may be the first to dispatch some shader. Take it again.
		case l.nanoseconds < float64(repeat)/2:
			strides *= 2
		case leastSteps <= 0:
			return stride, nil
		}
	}
}

// lap times some strides. Advance returns only when the work is done, so the device is drained at both ends.
func (s *stopwatch) lap(strides int64) (lap, error) {
	if err := s.ctx.Err(); err != nil {
		return lap{}, err
	}
	steps, rows := strides, [][]float64{nil}
	if s.sampled {
		steps, rows = s.unitSteps, slices.Collect(slices.Chunk(make([]float64, int(strides)*s.columns), s.columns))
	}
	updates, work, began := s.engine.Updates(), s.work(), s.now()
	_, err := s.engine.Advance(steps, rows)
	took := max(1, s.now().Sub(began))
	return lap{steps * int64(len(rows)), float64(took), s.engine.Updates() - updates, s.work().Since(work)}, err
}

func (s *stopwatch) work() opengl.Work {
	if counter, ok := s.engine.(backend.Counter); ok {
		return counter.Work()
	}
	return opengl.Work{}
}

func median(values []float64) float64 {
	return stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}
