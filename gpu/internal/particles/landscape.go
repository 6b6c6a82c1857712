package particles

import (
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// withWorld adds to a shader's constants those of landscape.glsl, and those that say how its rates vary.
func withWorld(world model.World, constants map[string]any) map[string]any {
	closed := 0
	for axis, is := range world.Landscape.Closed() {
		if is {
			closed |= 1 << axis
		}
	}
	constants["CLOSED"], constants["OUTSIDE"] = closed, landscape.Outside
	constants["KINDS"], constants["FORCED"] = scheme.KindCount(world), world.Forced()
	if scheme.HasKinds(world) {
		constants["HAS_KINDS"] = true
	}
	return constants
}

// ratesVary reports whether a shader needs to look up its rates.
func ratesVary(world model.World) bool { return scheme.HasKinds(world) || world.Forced() }

// uploadKinds gives each chunk the kinds of its planes, and of the plane on either side, if the lattice has any.
// They take less than half of what the chunk does, so they fit in a storage block.
func uploadKinds(c *opengl.Context, chunks []chunk, kinds []byte) {
	if kinds == nil {
		return
	}
	planes := chunks[len(chunks)-1].end
	planeBytes := len(kinds) / planes
	plane := func(i int) []byte { return kinds[i%planes*planeBytes:][:planeBytes] }
	for i := range chunks {
		part := &chunks[i]
		own := kinds[part.first*planeBytes : part.end*planeBytes]
		part.kinds = c.NewBuffer((len(own) + 2*planeBytes + 3) &^ 3)
		c.Upload(part.kinds, 0, plane(part.first+planes-1))
		c.Upload(part.kinds, planeBytes, own)
		c.Upload(part.kinds, planeBytes+len(own), plane(part.end))
	}
}

// kindsBytes is the memory that uploadKinds takes for so many kinds, beside a lattice whose planes have latticeBytes in all.
func kindsBytes(kinds, planes, latticeBytes int, device opengl.Info) int {
	each := max(1, device.Limits.BlockBytes/(latticeBytes/planes))
	return kinds / planes * (planes + 2*((planes+each-1)/each))
}
