package particles

import (
	"fmt"

	"github.com/lotka-sim/lotka/internal/opengl/picture"
)

const sampleSource = "#include \"particles/sample.glsl\"\n"

// PictureLayout implements picture.Lattice.
func (r *tileRecords) PictureLayout() picture.Layout {
	place := func(axis, coordinate int) (place picture.Place) {
		var tile [3]int
		var within int
		tile[axis], within = r.Axes[axis].Locate(coordinate)
		if each := r.chunks[0].end; axis == r.Dim-1 {
			place.Block, tile[axis] = uint32(tile[axis]/each), tile[axis]%each
		}
		place.Offset = uint32(r.Index(&tile)*recordWords + 2*within<<(r.Bits*uint(axis)))
		return place
	}
	passes := func(int64) []picture.Pass { return chunkPasses(r.chunks, [2]uint32{}) }
	return picture.Layout{Device: r.device, Shader: "#define WASHENBERGER\n" + sampleSource, Place: place, Passes: passes}
}

// PictureLayout implements picture.Lattice.
func (g *gerami) PictureLayout() picture.Layout {
	place := func(axis, coordinate int) picture.Place {
		site := coordinate
		for _, side := range g.sides[:axis] {
			site *= side
		}
		chunkSites := g.chunks[0].end * g.planeSites
		return picture.Place{Block: uint32(site / chunkSites), Offset: uint32(site % chunkSites * siteWords)}
	}
	passes := func(step int64) []picture.Pass {
		passes := chunkPasses(g.chunks, [2]uint32{0, uint32(step - g.epoch)})
		for _, l := range g.lists {
			passes = append(passes, picture.Pass{Block: l.present.All(), Args: [2]uint32{1}, Invocations: 2 * l.room})
		}
		return append(passes, picture.Pass{Block: g.chunks[0].buffer.All(), Args: [2]uint32{2}})
	}
	constants := fmt.Sprintf("#define HEADER_WORDS %du\n#define PREDATOR_WORDS %du\n", headerBytes/4, predatorWords)
	return picture.Layout{Device: g.device, Shader: constants + sampleSource, Place: place, Passes: passes}
}

func chunkPasses(chunks []chunk, args [2]uint32) (passes []picture.Pass) {
	for i, part := range chunks {
		passes = append(passes, picture.Pass{Block: part.buffer.All(), Number: i, Args: args})
	}
	return passes
}
