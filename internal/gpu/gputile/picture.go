package gputile

import (
	"github.com/lotka-sim/lotka/internal/checkerboard"
	"github.com/lotka-sim/lotka/internal/gpu/gputile/shaders"
	"github.com/lotka-sim/lotka/internal/gpu/picture"
)

// PictureLayout implements picture.Lattice, for an engine without a ring.
func (e *engine) PictureLayout() picture.Layout {
	source, _ := shaders.Source(shaders.Sample, e.scheme.Layout) // The file is embedded.
	return picture.Layout{Device: e.device, Shader: source, Place: e.place, Passes: func(int64) (passes []picture.Pass) {
		for i, p := range e.pieces {
			passes = append(passes, picture.Pass{Block: p.All(), Number: i})
		}
		return passes
	}}
}

func (e *engine) place(axis, coordinate int) picture.Place {
	layout := &e.scheme.Layout
	if axis >= layout.Dim() {
		return picture.Place{}
	}
	stretch := checkerboard.CellSide * layout.Positions[axis]
	lane, half := coordinate/stretch, coordinate%stretch/2
	for _, lanes := range layout.Lanes[:axis] {
		lane *= lanes
	}
	place := picture.Place{Lane: uint32(lane), Site: uint32(coordinate & 1 << axis)}
	switch sheets := 2 * e.bufferSlabs; axis {
	case layout.Dim() - 1:
		place.Block, place.Offset = uint32(half/sheets), uint32(half%sheets*layout.SheetBlocks())
	case 0:
		place.Offset = uint32(layout.Block(half, 0))
	default:
		place.Offset = uint32(layout.Block(0, half))
	}
	return place
}
