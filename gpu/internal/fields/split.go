package fields

import (
	"fmt"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

const splitSource = "#include \"fields/split.glsl\"\n"

// splitBlocks are the storage blocks of a dispatch beside the extraBlocks. With both of those they are the 8 that every device allows.
const splitBlocks = 6

// pass is one dispatch for each chunk. It names arrays by their number; 0 is the state.
type pass struct {
	centre, base, results int
	// moved counts the arrays that it reads, and those that it writes. Neighbours come from the cache.
	moved int
}

// passesOf returns a step. The results of its last pass are the new state.
func passesOf(s stencil.Scheme) []pass {
	switch {
	case s.Averaged > 0:
		return []pass{{results: 1, moved: 2}, {centre: 1, base: 1, moved: 2}}
	case len(s.Stages) == 1:
		return []pass{{results: 1, moved: 2}}
	default:
		// The third pass turns array 0 from y into b, and array 1 from y1 into y3.
		return []pass{
			{results: 1, moved: 2}, {centre: 1, results: 2, moved: 3},
			{centre: 2, results: 1, moved: 5}, {centre: 1, results: 2, moved: 3},
		}
	}
}

// splitArrays returns the number of copies of the fields that a split step needs.
func splitArrays(s stencil.Scheme) (arrays int) {
	for _, p := range passesOf(s) {
		arrays = max(arrays, p.results+1)
	}
	return arrays
}

// splitSources returns the shader of each pass, and last, where there are limits, the one that looks for stalled values.
func splitSources(s *stencil.Slab, limits opengl.Limits, margin int) (sources []string) {
	defines := fmt.Sprintf("#define ROW %du\n#define SLICE %du\n", min(s.Array.Shape[0], s.SliceSites), s.SliceSites)
	if most := chunkSlices(s, limits); s.Slices <= most && (s.Ring == nil || s.Boundary().Slices <= most) {
		defines += "#define ONE_CHUNK\n"
	}
	for i := range passCount(s.Scheme) {
		sources = append(sources, passSource(s, splitBlocks, margin, fmt.Sprintf("%s#define PASS %d\n%s", defines, i, splitSource)))
	}
	if s.HasLimits() {
		sources = append(sources, passSource(s, splitBlocks, margin, defines+splitSource))
	}
	return sources
}

// split is the stepper with a dispatch for each pass.
type split struct {
	passes   []pass
	programs []*opengl.Program
}

func newSplit(c *opengl.Context, slab *stencil.Slab, margin int) (stepper, error) {
	s := &split{passes: passesOf(slab.Scheme)}
	for _, source := range splitSources(slab, c.Limits, margin) {
		program, err := c.Compile(source)
		if err != nil {
			return nil, err
		}
		program.Cost = max(program.Cost, 128*passWork(slab))
		s.programs = append(s.programs, program)
	}
	return s, nil
}

func (s *split) advance(q *queue, g *grid, first int64, steps int, spans ...span) {
	for step := first; step < first+int64(steps); step++ {
		if step%model.UnderflowEvery == 0 && len(s.programs) > len(s.passes) {
			dispatchPass(q, s.programs[len(s.passes)], pass{moved: 1}, g, step, spans...)
		}
		for i, p := range s.passes {
			dispatchPass(q, s.programs[i], p, g, step, span{0, g.slices})
		}
		g.makeState(s.passes[len(s.passes)-1].results)
	}
}

func dispatchPass(q *queue, program *opengl.Program, p pass, g *grid, step int64, spans ...span) {
	q.wait()
	count := len(g.chunks)
	for i, part := range g.parts(spans) {
		own, below, above := g.chunks[i], g.chunks[(i+count-1)%count], g.chunks[(i+1)%count]
		first, end := part.first*g.sliceSites, part.end*g.sliceSites
		if g.endsClosed && i == 0 {
			below.sites = 0
		}
		if g.endsClosed && i == count-1 {
			above.sites = 0
		}
		bytes, ranges := p.moved*g.fields*g.size*(end-first), []opengl.Range{
			own.arrays[p.results].All(), own.arrays[p.base].All(),
			own.arrays[p.centre].All(), below.arrays[p.centre].All(), above.arrays[p.centre].All(),
		}
		if own.world != nil {
			bytes += own.world.Size() / (own.sites + 2*g.margin*g.sliceSites) * (end - first)
		}
		q.dispatch(program, program.Groups(end-first), bytes, step, 1, []int{own.sites, below.sites, above.sites, first, end}, own.withWorld(ranges)...)
	}
}
