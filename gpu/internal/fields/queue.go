package fields

import (
	"math"

	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// stepper is one way to take steps, compiled.
type stepper interface {
	// advance takes steps of a grid as a whole lattice, from the step of this number. Only the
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

// dispatch runs a kernel that takes some steps and moves so many bytes. Its own arguments follow the
// common ones, and its own ranges lie between the faults and the table, the world last.
func (q *queue) dispatch(p *opengl.Program, groups, bytes int, step int64, steps int, args []int, ranges ...opengl.Range) {
	q.args = append(append(q.args[:0], q.numbers.args...), uint32(step-epochOf(step)))
	q.args = append(q.args, opengl.Words(args...)...)
	ranges = append([]opengl.Range{q.faults}, ranges...)
	if q.numbers.table != nil {
		ranges = append(ranges, q.numbers.during(q.c, step, steps))
	}
	if q.independent {
		q.c.Together()
	}
	q.c.Dispatch(p, int(math.Ceil(q.share*float64(groups))), q.args, ranges...)
	q.c.CountBytes(int(q.share * float64(bytes)))
	q.independent = true
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func roundUp(a, unit int) int { return ceilDiv(a, unit) * unit }
