package fields

import (
	"fmt"
	"slices"

	"github.com/lotka-sim/lotka/internal/opengl/picture"
)

const sampleSource = "#include \"fields/sample.glsl\"\n"

// PictureLayout implements picture.Lattice, for an engine without a ring.
func (e *engine) PictureLayout() picture.Layout {
	number := map[int]string{32: "float", 64: "double"}[e.Numerics.Precision]
	return picture.Layout{
		Device: e.device, Shader: fmt.Sprintf("#define REAL %s\n#define FIELDS %du\n%s", number, e.Fields(), sampleSource), Place: e.place,
		Passes: func(int64) (passes []picture.Pass) {
			for i, part := range e.grid.chunks {
				passes = append(passes, picture.Pass{Block: part.arrays[0].All(), Number: i, Args: [2]uint32{uint32(part.sites)}})
			}
			return passes
		},
	}
}

func (e *engine) place(axis, coordinate int) picture.Place {
	shape := e.Array.Shape
	site := coordinate * shape[:min(axis, len(shape))].Sites()
	if axis != len(shape)-1 {
		return picture.Place{Offset: uint32(site)}
	}
	i := slices.IndexFunc(e.grid.chunks, func(part chunk) bool { return site < part.first+part.sites })
	return picture.Place{Block: uint32(i), Offset: uint32(site - e.grid.chunks[i].first)}
}
