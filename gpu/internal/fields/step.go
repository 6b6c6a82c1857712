package fields

import (
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

const stepSource = "#include \"fields/step.glsl\"\n"

// passKind is a value of PASS in step.glsl.
type passKind string

const (
	stage   passKind = "STAGE"
	combine passKind = "COMBINE"
	react   passKind = "REACT"
	average passKind = "AVERAGE"
)

// pass is one dispatch for each chunk. It names arrays by their number; 0 is the state.
type pass struct {
	kind                  passKind
	centre, base, results int
	rates                 []stencil.Rates
}

// passesOf returns a step. The results of its last pass are the new state.
func passesOf(s stencil.Scheme) []pass {
	switch {
	case s.Averaged > 0:
		return []pass{{react, 0, 0, 1, s.Stages}, {average, 1, 1, 0, nil}}
	case len(s.Stages) == 1:
		return []pass{{stage, 0, 0, 1, s.Stages}}
	default:
		return []pass{
			{stage, 0, 0, 1, s.Stages[0:1]},
			{stage, 1, 0, 2, s.Stages[1:2]},
			{combine, 2, 0, 1, s.Stages[2:3]},
			{stage, 0, 1, 2, s.Stages[3:4]},
		}
	}
}

// arraysOf returns the number of copies of the fields that a step needs.
func arraysOf(s stencil.Scheme) (arrays int) {
	for _, p := range passesOf(s) {
		arrays = max(arrays, p.results+1)
	}
	return arrays
}

func (k passKind) source(s *stencil.Slab) string {
	row := min(s.Array.Shape[0], s.SliceSites)
	return fmt.Sprintf("#define PASS %s\n#define BITS %d\n#define DIM %d\n#define STAGES %d\n#define AVERAGED %d\n#define ROW %du\n#define SLICE %du\n%s",
		k, s.Numerics.Precision, len(s.Array.Shape), len(s.Stages), s.Averaged, row, s.SliceSites, stepSource)
}

// args leaves room for the sizes of three chunks, and then gives the rates.
func (p pass) args(element lattice.Element) []uint32 {
	args := make([]uint32, 3)
	for _, r := range p.rates {
		for _, rate := range []float64{r.PreyDiffusion, r.PredatorDiffusion, r.Growth, r.Predation, r.Crowding, r.Conversion, r.Death} {
			bits := math.Float64bits(rate)
			if element == lattice.Float32 {
				bits = uint64(math.Float32bits(float32(rate)))
			}
			args = append(args, uint32(bits), uint32(bits>>32))
		}
	}
	return args
}

// stepper is a step, compiled.
type stepper struct {
	passes   []pass
	args     [][]uint32
	programs map[passKind]*opengl.Program
}

func newStepper(c *opengl.Context, slab *stencil.Slab) (*stepper, error) {
	s := &stepper{passes: passesOf(slab.Scheme), programs: map[passKind]*opengl.Program{}}
	for _, p := range s.passes {
		s.args = append(s.args, p.args(slab.Array.Element))
		if s.programs[p.kind] != nil {
			continue
		}
		program, err := c.Compile(p.kind.source(slab))
		if err != nil {
			return nil, err
		}
		s.programs[p.kind] = program
	}
	return s, nil
}

// step advances a grid as a periodic lattice.
func (s *stepper) step(c *opengl.Context, g *grid) {
	count := len(g.chunks)
	for n, p := range s.passes {
		program, args := s.programs[p.kind], s.args[n]
		for i, own := range g.chunks {
			below, above := g.chunks[(i+count-1)%count], g.chunks[(i+1)%count]
			args[0], args[1], args[2] = uint32(own.sites), uint32(below.sites), uint32(above.sites)
			c.Dispatch(program, program.Groups(own.sites), args,
				own.arrays[p.centre].All(), below.arrays[p.centre].All(), above.arrays[p.centre].All(),
				own.arrays[p.base].All(), own.arrays[p.results].All())
		}
	}
	state := s.passes[len(s.passes)-1].results
	for _, own := range g.chunks {
		own.arrays[0], own.arrays[state] = own.arrays[state], own.arrays[0]
	}
}
