package particles

import (
	"fmt"

	"github.com/lotka-sim/lotka/internal/opengl/picture"
)

const sampleSource = "#include \"particles/sample.glsl\"\n"

// PictureLayout implements picture.Lattice.
func (r *records) PictureLayout() picture.Layout {
	place := func(axis, coordinate int) (place picture.Place) {
		var tile [3]int
		var within int
		tile[axis], within = r.Axes[axis].Locate(coordinate)
		if each := r.slabs[0].end; axis == r.Dim-1 {
			place.Block, tile[axis] = uint32(tile[axis]/each), tile[axis]%each
		}
		place.Offset = uint32(r.Index(&tile)*recordWords + 2*within<<(r.Bits*uint(axis)))
		return place
	}
	passes := func(int64) []picture.Pass { return slabPasses(r.slabs, [2]uint32{}) }
	return picture.Layout{Device: r.device, Shader: "#define WASHENBERGER\n" + sampleSource, Place: place, Passes: passes}
}

// PictureLayout implements picture.Lattice.
func (h *herd) PictureLayout() picture.Layout {
	place := func(axis, coordinate int) picture.Place {
		site := coordinate
		for _, side := range h.sides[:axis] {
			site *= side
		}
		slabSites := h.slabs[0].end * h.layerSites
		return picture.Place{Block: uint32(site / slabSites), Offset: uint32(site % slabSites * siteWords)}
	}
	passes := func(step int64) []picture.Pass {
		passes := slabPasses(h.slabs, [2]uint32{0, uint32(step - h.epoch)})
		for _, l := range h.lists {
			passes = append(passes, picture.Pass{Block: l.present.All(), Args: [2]uint32{1}, Invocations: l.capacity})
		}
		return passes
	}
	constants := fmt.Sprintf("#define HEADER_WORDS %du\n#define GRAZER_WORDS %du\n", headerWords, grazerWords)
	return picture.Layout{Device: h.device, Shader: constants + sampleSource, Place: place, Passes: passes}
}

func slabPasses(slabs []slab, args [2]uint32) (passes []picture.Pass) {
	for i, s := range slabs {
		passes = append(passes, picture.Pass{Block: s.buffer.All(), Number: i, Args: args})
	}
	return passes
}
