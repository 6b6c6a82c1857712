package sites

import (
	"cmp"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

// stepsAtOnce bounds the steps whose phases run on into each other.
const stepsAtOnce = 128

// steps takes so many steps.
func (e *engine) steps(c *opengl.Context, count int64) error {
	for batch := range e.scheme.Batches(e.now, e.now+count, stepsAtOnce) {
		if e.firstNumber = batch.First; batch.Params != nil {
			c.Upload(e.masks, 4*len(e.passes.masks), memory.View[byte](batch.Params))
		}
		if e.isWhole() {
			e.stepWhole(c, e.stepper, &e.chunks[0], int(batch.Steps))
		} else if err := e.stepChunks(c, int(batch.Steps)); err != nil {
			return err
		}
		if e.taken += batch.Steps; c.Err() != nil {
			break
		}
	}
	e.now += count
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
		all := span{chunk: whole, pairs: whole.slabs(), high: whole.Buffer, scratch: e.scratches[0], far: e.far(), isLast: true}
		e.run(c, by, visits{phases[first].first, phases[end-1].end}, all)
	}
}

// run counts the visits from the step in which they begin, so that few scripts are needed.
func (e *engine) run(c *opengl.Context, by stepper, v visits, spans ...span) {
	each := checkerboard.Visits(e.scheme.Dim())
	steps := v.first / each
	if spans = slices.DeleteFunc(spans, func(s span) bool { return s.pairs == 0 }); len(spans) > 0 {
		by.run(c, spans, clock{e.seed, e.firstNumber + int64(steps), steps}, visits{v.first - steps*each, v.end - steps*each})
	}
}

// spanOf returns the pairs of chunk i from one up to another. The upper sheet of its last pair may lie in high.
func (e *engine) spanOf(i, first, end int, high *opengl.Buffer) span {
	p := &e.chunks[i]
	return span{
		chunk: p, firstPair: first, pairs: end - first, high: cmp.Or(high, p.Buffer),
		scratch: e.scratches[i%len(e.scratches)], far: e.far(), isLast: p.end == e.scheme.Slabs(),
	}
}

// runChunks runs a phase on some spans of each chunk. As many chunks as there are scratches run side by side.
func (e *engine) runChunks(c *opengl.Context, phase visits, spansOf func(i int) []span) {
	var spans []span
	for i := range e.chunks {
		if spans = append(spans, spansOf(i)...); (i+1)%len(e.scratches) == 0 || i+1 == len(e.chunks) {
			e.run(c, e.stepper, phase, spans...)
			spans = nil
		}
	}
}

// stepChunks steps a lattice that spans several chunks or ranks, a phase at a time. The first sheet is lent
// to the rank below for each middle phase, and the device works on the rest while it travels.
func (e *engine) stepChunks(c *opengl.Context, steps int) error {
	phases, own, last := e.phasesOf(steps), e.chunks[0].Buffer, len(e.chunks)-1
	// The slabs up to waiting cannot go on until the first sheet is back.
	waiting := e.first + 1 + bit(e.bridgesApart())
	e.outerPhase(c, phases[0], e.first, e.end)
	for i := 1; i < len(phases) && c.Err() == nil; i += 2 {
		middle, outer := phases[i], phases[i+1]
		e.bridge(c, toFace)
		if e.ring == nil {
			e.middlePhase(c, middle, own)
			e.bridge(c, fromFace)
			e.outerPhase(c, outer, e.first, e.end)
			continue
		}
		b := e.border
		if err := b.pass(c, own, lattice.Below, b.ghost, func() { e.middlePhase(c, middle, nil) }); err != nil {
			return err
		}
		e.run(c, e.stepper, middle, e.lastPair(last, b.ghost))
		if err := b.pass(c, b.ghost, lattice.Above, own, func() { e.outerPhase(c, outer, waiting, e.end) }); err != nil {
			return err
		}
		e.bridge(c, fromFace)
		e.outerPhase(c, outer, e.first, waiting)
	}
	return nil
}

// outerPhase runs a phase whose pairs are slabs, on those from first up to end.
func (e *engine) outerPhase(c *opengl.Context, phase visits, first, end int) {
	e.runChunks(c, phase, func(i int) []span {
		p := e.chunks[i]
		inChunk := func(slab int) int { return min(max(slab-p.first, 0), p.slabs()) }
		return []span{e.spanOf(i, inChunk(first), inChunk(end), nil)}
	})
}

// middlePhase runs a phase whose pairs join two slabs. The last pair ends in beyond, and is left out if that is nil.
func (e *engine) middlePhase(c *opengl.Context, phase visits, beyond *opengl.Buffer) {
	e.runChunks(c, phase, func(i int) []span {
		inner, next := e.spanOf(i, 0, e.chunks[i].slabs()-1, nil), beyond
		if i+1 < len(e.chunks) {
			next = e.chunks[i+1].Buffer
		}
		if next == nil {
			return []span{inner}
		}
		return []span{inner, e.lastPair(i, next)}
	})
}

// lastPair returns the pair that joins chunk i to the first sheet of another buffer.
func (e *engine) lastPair(i int, next *opengl.Buffer) span {
	return e.spanOf(i, e.chunks[i].slabs()-1, e.chunks[i].slabs(), next)
}
