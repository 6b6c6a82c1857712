package sites

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// sheets is some consecutive sheets of a buffer.
type sheets struct {
	buffer       *opengl.Buffer
	first, count int
}

// span is what one dispatch visits: pairs of sheets, from those at low and high on.
type span struct {
	firstSlab, slabs int
	low, high        sheets
	// wraps says that the last pair ends with the buffer's first sheet.
	wraps bool
}

// within returns a span of pairs inside a chunk. Its first sheet is a slab's lower (0) or upper (1).
func (p chunk) within(firstSlab, endSlab, sheet int) span {
	first, slabs := 2*(firstSlab-p.first)+sheet, endSlab-firstSlab
	return span{firstSlab: firstSlab, slabs: slabs, low: sheets{p.Buffer, first, 2 * slabs}, high: sheets{p.Buffer, first + 1, 0}}
}

// across returns the pair of a chunk's last sheet and the first of another buffer.
func (p chunk) across(next *opengl.Buffer) span {
	return span{firstSlab: p.end - 1, slabs: 1, low: sheets{p.Buffer, 2*(p.end-p.first) - 1, 1}, high: sheets{next, 0, 1}}
}

func (e *engine) step(c *opengl.Context) error {
	for _, p := range e.chunks {
		e.runPhase(c, 0, p.within(p.first, p.end, 0))
	}
	if e.ring != nil {
		return e.finishOnRing(c)
	}
	if whole := e.chunks[0]; len(e.chunks) == 1 {
		all := whole.within(whole.first, whole.end, 1)
		all.wraps = true
		e.middleBorder(c, all)
	} else {
		e.middleInterior(c)
		e.middleBorder(c, e.chunks[len(e.chunks)-1].across(whole.Buffer))
	}
	e.finishFrom(c, e.first)
	return c.Err()
}

// finishOnRing lends the first sheet to the rank below, and works on the rest while sheets travel.
func (e *engine) finishOnRing(c *opengl.Context) error {
	b := e.border
	if err := b.pass(c, b.own, lattice.Below, b.ghost, func() { e.middleInterior(c) }); err != nil {
		return err
	}
	e.middleBorder(c, e.chunks[len(e.chunks)-1].across(b.ghost))
	if err := b.pass(c, b.ghost, lattice.Above, b.own, func() { e.finishFrom(c, e.first+1) }); err != nil {
		return err
	}
	e.runPhase(c, 2, e.chunks[0].within(e.first, e.first+1, 0))
	return c.Err()
}

// middleInterior runs the middle phase on all pairs but the last.
func (e *engine) middleInterior(c *opengl.Context) {
	for i, p := range e.chunks {
		e.runPhase(c, 1, p.within(p.first, p.end-1, 1))
		if i+1 < len(e.chunks) {
			e.runPhase(c, 1, p.across(e.chunks[i+1].Buffer))
		}
	}
}

// middleBorder runs the middle phase on a span that ends with the first sheet of a buffer.
func (e *engine) middleBorder(c *opengl.Context, s span) {
	if e.end < e.scheme.Slabs() {
		e.runPhase(c, 1, s)
		return
	}
	face, axis := sheets{s.high.buffer, 0, 1}, e.scheme.Dim()-1
	e.rotator.rotate(c, axis, 1, face)
	e.runPhase(c, 1, s)
	e.rotator.rotate(c, axis, 0, face)
}

// finishFrom runs the last phase from a slab on.
func (e *engine) finishFrom(c *opengl.Context, slab int) {
	for _, p := range e.chunks {
		e.runPhase(c, 2, p.within(max(slab, p.first), p.end, 0))
	}
}

func (e *engine) runPhase(c *opengl.Context, phase int, s span) {
	if s.slabs == 0 {
		return
	}
	layout, dim := e.scheme.Layout, e.scheme.Dim()
	faces, wrappingSheet := []sheets{s.low, s.high}, -1
	if s.wraps {
		faces, wrappingSheet = []sheets{{s.low.buffer, 0, 2 * s.slabs}}, 2*s.slabs
	}
	for _, visit := range e.phases[phase] {
		if axis := visit.Rotate; axis != checkerboard.NoAxis {
			for _, face := range faces {
				e.rotator.rotate(c, axis, visit.Colour>>axis&1, face)
			}
		}
		counter := checkerboard.Counter(dim, e.now, visit.Number, s.firstSlab)
		args := []uint32{uint32(e.seed), uint32(e.seed >> 32), counter[2], counter[3], counter[1]}
		args = append(args, words(s.slabs, s.low.first, s.high.first, wrappingSheet, visit.Colour, layout.Groups, layout.RowBlocks(), layout.Rows())...)
		c.Dispatch(e.visit, e.visit.Groups(s.slabs*layout.Rows()*layout.RowBlocks()*circuit.VectorWords),
			append(args, e.scheme.Params...), s.low.buffer.All(), s.high.buffer.All())
	}
}
