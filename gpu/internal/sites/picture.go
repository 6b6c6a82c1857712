package sites

import (
	"github.com/lotka-sim/lotka/internal/opengl/picture"
)

// PictureLayout implements picture.Lattice, for an engine without a ring.
func (e *engine) PictureLayout() picture.Layout {
	source := codingDefines(e.scheme.Coding) + shaderSource(sampleShader, e.scheme.Layout)
	return picture.Layout{Device: e.device, Shader: source, Place: e.place, Passes: func(int64) (passes []picture.Pass) {
		for i, p := range e.chunks {
			passes = append(passes, picture.Pass{Block: p.All(), Number: i})
		}
		return passes
	}}
}

func (e *engine) place(axis, coordinate int) picture.Place {
	var coordinates [3]int
	coordinates[axis] = coordinate
	a, sheets := e.scheme.Locate(coordinates), 2*e.bufferSlabs
	return picture.Place{
		Block: uint32(a.Sheet / sheets), Offset: uint32(a.Sheet%sheets*e.scheme.SheetBlocks() + a.Block),
		Lane: uint32(a.Lane), Site: uint32(a.Site),
	}
}
