package fields

import (
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// stepper is one way to take steps, compiled.
type stepper interface {
	// advance takes steps of a grid as a periodic lattice, from the step of this number. Only the
	// spans are sure to be checked and right afterwards. With several steps, one span is the whole.
	advance(q *queue, g *grid, step int64, steps int, spans ...span)
}

// span is a range of slices.
type span struct{ first, end int }

// passCount is the number of passes in a step; see pass.glsl.
func passCount(s stencil.Scheme) int {
	if s.Averaged > 0 {
		return 2
	}
	return len(s.Stages)
}

// passDefines returns what pass.glsl needs.
func passDefines(s *stencil.Slab) string {
	return fmt.Sprintf("#define BITS %d\n#define DIM %d\n#define STAGES %d\n#define AVERAGED %d\n#define PASSES %d\n#define MOST_STEPS %d\n",
		s.Numerics.Precision, len(s.Array.Shape), len(s.Stages), s.Averaged, passCount(s.Scheme), mostSteps)
}

// numbers are the arguments with which every kernel's begin: the limits and the rates, in two words each.
type numbers [2 * (11 + 4*7)]uint32

func numbersOf(s *stencil.Slab) (words numbers) {
	l := model.NewLimits[float64](s.Rules, len(s.Array.Shape), s.Numerics)
	all := []float64{l.Growth, l.Predation, l.Crowding, l.Conversion, l.Death, l.Rise, l.Fall[0], l.Fall[1], l.Diffusion[0], l.Diffusion[1], l.Tiny}
	for _, r := range s.Stages {
		all = append(all, r.PreyDiffusion, r.PredatorDiffusion, r.Growth, r.Predation, r.Crowding, r.Conversion, r.Death)
	}
	for i, number := range all {
		bits := math.Float64bits(number)
		if s.Array.Element == lattice.Float32 {
			number = float64(float32(number))
			bits = uint64(math.Float32bits(float32(number))) << 32
		}
		if number >= l.Smallest { // The cpu takes a denormal number as zero.
			words[2*i], words[2*i+1] = uint32(bits), uint32(bits>>32)
		}
	}
	return words
}

// queue takes a stepper's dispatches, and adds what they all need.
type queue struct {
	c       *opengl.Context
	numbers *numbers
	faults  opengl.Range
	// share is the part of each dispatch's work groups that is run: 1, except in a trial.
	share float64
	// independent is true if the next dispatch need not wait for the last.
	independent bool
	args        []uint32
}

// wait makes the dispatches that follow wait for those before. Between two waits they may overlap.
func (q *queue) wait() { q.independent = false }

// dispatch runs a kernel that moves so many bytes. Its own arguments and ranges follow the common ones.
func (q *queue) dispatch(p *opengl.Program, groups, bytes int, step int64, args []int, ranges ...opengl.Range) {
	q.args = append(append(q.args[:0], q.numbers[:]...), uint32(step-epochOf(step)))
	q.args = append(q.args, opengl.Words(args...)...)
	if q.independent {
		q.c.Together()
	}
	q.c.Dispatch(p, int(math.Ceil(q.share*float64(groups))), q.args, append([]opengl.Range{q.faults}, ranges...)...)
	q.c.CountBytes(int(q.share * float64(bytes)))
	q.independent = true
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func roundUp(a, unit int) int { return ceilDiv(a, unit) * unit }
