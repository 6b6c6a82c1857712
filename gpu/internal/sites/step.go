package sites

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

// stepsAtOnce bounds the steps whose phases run on into each other.
const stepsAtOnce = 128

// steps takes so many steps.
func (e *engine) steps(c *opengl.Context, count int64) error {
	for count > 0 && c.Err() == nil {
		steps := min(count, stepsAtOnce)
		if e.ring == nil && len(e.chunks) == 1 {
			e.stepWhole(c, e.stepper, &e.chunks[0], int(steps))
		} else if err := e.stepChunks(c, int(steps)); err != nil {
			return err
		}
		e.now, count = e.now+steps, count-steps
	}
	return c.Err()
}

func (e *engine) phasesOf(steps int) []visits {
	dim := e.scheme.Dim()
	return visits{0, steps * checkerboard.Visits(dim)}.cut(dim, dim-1)
}

// stepWhole steps a chunk as a periodic lattice, with as many phases at once as the stepper takes.
func (e *engine) stepWhole(c *opengl.Context, by stepper, whole *chunk, steps int) {
	phases := e.phasesOf(steps)
	count := ceilDiv(len(phases), by.phases())
	for i := range count {
		first, end := lattice.Split(len(phases), i, count)
		e.run(c, by, span{whole, 0, whole.slabs(), whole.Buffer, true}, visits{phases[first].first, phases[end-1].end})
	}
}

// run counts the visits from the step in which they begin, so that few scripts are needed.
func (e *engine) run(c *opengl.Context, by stepper, s span, v visits) {
	if s.pairs > 0 {
		each := checkerboard.Visits(e.scheme.Dim())
		steps := v.first / each
		by.run(c, s, clock{e.seed, e.now + int64(steps)}, visits{v.first - steps*each, v.end - steps*each})
	}
}

// runPairs runs a phase on a chunk's pairs from one up to another, with their upper sheets in high.
func (e *engine) runPairs(c *opengl.Context, phase visits, p *chunk, first, end int, high *opengl.Buffer) {
	e.run(c, e.stepper, span{p, first, end - first, high, p.end == e.scheme.Slabs()}, phase)
}

// stepChunks steps a lattice that spans several chunks or ranks, a phase at a time. The first sheet is lent
// to the rank below for each middle phase, and the device works on the rest while it travels.
func (e *engine) stepChunks(c *opengl.Context, steps int) error {
	phases, own, last := e.phasesOf(steps), &e.chunks[0], &e.chunks[len(e.chunks)-1]
	e.outerPhase(c, phases[0], 0)
	for i := 1; i < len(phases) && c.Err() == nil; i += 2 {
		middle, outer := phases[i], phases[i+1]
		if e.ring == nil {
			e.middlePhase(c, middle, own.Buffer)
			e.outerPhase(c, outer, 0)
			continue
		}
		b := e.border
		if err := b.pass(c, own.Buffer, lattice.Below, b.ghost, func() { e.middlePhase(c, middle, nil) }); err != nil {
			return err
		}
		e.runPairs(c, middle, last, last.slabs()-1, last.slabs(), b.ghost)
		if err := b.pass(c, b.ghost, lattice.Above, own.Buffer, func() { e.outerPhase(c, outer, 1) }); err != nil {
			return err
		}
		e.runPairs(c, outer, own, 0, 1, own.Buffer)
	}
	return nil
}

// outerPhase runs a phase whose pairs are slabs, on all but so many at the beginning.
func (e *engine) outerPhase(c *opengl.Context, phase visits, skip int) {
	for i := range e.chunks {
		p := &e.chunks[i]
		e.runPairs(c, phase, p, skip, p.slabs(), p.Buffer)
		skip = 0
	}
}

// middlePhase runs a phase whose pairs join two slabs. The last pair ends in beyond, and is left out if that is nil.
func (e *engine) middlePhase(c *opengl.Context, phase visits, beyond *opengl.Buffer) {
	for i := range e.chunks {
		p, next := &e.chunks[i], beyond
		if i+1 < len(e.chunks) {
			next = e.chunks[i+1].Buffer
		}
		e.runPairs(c, phase, p, 0, p.slabs()-1, p.Buffer)
		if next == nil {
			return
		}
		if p.slabs() > 1 {
			c.Together() // A lone pair would leave the card idle.
		}
		e.runPairs(c, phase, p, p.slabs()-1, p.slabs(), next)
	}
}
