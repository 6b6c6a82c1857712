package fields

import (
	"fmt"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

const (
	residentSource  = "#include \"fields/resident.glsl\"\n"
	wavefrontSource = "#include \"fields/wavefront.glsl\"\n"

	// fusedArrays are the state and the results.
	fusedArrays = 2
	// otherBlocks are the storage blocks of a dispatch beside its sources and the extraBlocks: the faults and the results.
	otherBlocks = 2
)

// fused is the stepper that takes whole steps in one dispatch for each chunk.
type fused struct {
	tiling
	program *opengl.Program
}

func newFused(c *opengl.Context, slab *stencil.Slab, t tiling) (stepper, error) {
	program, err := c.Compile(fusedSource(slab, t))
	if err != nil {
		return nil, err
	}
	program.Cost = t.invocationCost()
	return &fused{t, program}, nil
}

func fusedSource(s *stencil.Slab, t tiling) string {
	var each strings.Builder
	for n := range t.sources {
		fmt.Fprintf(&each, " apply(%d)", otherBlocks+n)
	}
	triple := func(v [3]int) string { return fmt.Sprintf("ivec3(%d, %d, %d)", v[0], v[1], v[2]) }
	kernel := fmt.Sprintf("#define UNDERFLOW_EVERY %d\n#define INVOCATIONS %d\n#define ACROSS ivec2(%d, %d)\n"+
		"#define INTERIOR %s\n#define HALO %s\n#define SOURCES %d\n#define EACH_SOURCE(apply)%s\n",
		model.UnderflowEvery, t.invocations(), t.sides[0], t.sides[1], triple(t.interior), triple(t.halo), t.sources, &each)
	if t.wavefront {
		kernel += wavefrontSource
	} else {
		kernel += residentSource
	}
	return passSource(s, otherBlocks+t.sources, t.halo[2], kernel)
}

func (f *fused) advance(q *queue, g *grid, first int64, steps int, spans ...span) {
	for done := 0; done < steps; done += f.steps {
		q.wait()
		for i, part := range g.parts(spans) {
			f.dispatch(q, g, i, part, first+int64(done), min(f.steps, steps-done))
		}
		g.makeState(1)
	}
}

// dispatch takes steps of some slices of a chunk. The arguments are those of tile.glsl.
func (f *fused) dispatch(q *queue, g *grid, own int, part span, step int64, steps int) {
	count, slices := len(g.chunks), part.end-part.first
	source, haloStart := own, part.first-f.halo[2]
	for haloStart < 0 {
		source = (source + count - 1) % count
		haloStart += g.chunks[source].sites / g.sliceSites
	}
	args := []int{steps, g.chunks[own].sites, part.first, slices, g.chunks[own].first / g.sliceSites, g.slices, haloStart}
	ranges := []opengl.Range{g.chunks[own].arrays[1].All()}
	for n, end := 0, 0; n < f.sources; n++ {
		next := g.chunks[(source+n)%count]
		if n < count { // Any further sources are empty.
			end += next.sites / g.sliceSites
		}
		args, ranges = append(args, end), append(ranges, next.arrays[0].All())
	}
	q.dispatch(f.program, f.groups(slices), f.bytes(slices, steps), step, steps, args, g.chunks[own].withWorld(ranges)...)
}
