package fields

import (
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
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
	stalled passKind = "STALLED"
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

// source returns the shader. The first pass of a step also checks the state against the limits.
func (k passKind) source(s *stencil.Slab, first bool) string {
	row := min(s.Array.Shape[0], s.SliceSites)
	defines := fmt.Sprintf("#define PASS %s\n#define BITS %d\n#define DIM %d\n#define STAGES %d\n#define AVERAGED %d\n#define ROW %du\n#define SLICE %du\n",
		k, s.Numerics.Precision, len(s.Array.Shape), len(s.Stages), s.Averaged, row, s.SliceSites)
	if first {
		defines += "#define FIRST\n"
	}
	return defines + stepSource
}

// headArgs is the number of arguments that change from one dispatch to the next; see step.glsl.
const headArgs = 6

// args leaves room for those, and then gives the limits and the rates.
func (p pass) args(s *stencil.Slab) []uint32 {
	l := model.NewLimits[float64](s.Rules, len(s.Array.Shape), s.Numerics)
	numbers := []float64{l.Growth, l.Predation, l.Crowding, l.Conversion, l.Death, l.Rise, l.Fall[0], l.Fall[1], l.Diffusion[0], l.Diffusion[1], l.Tiny}
	for _, r := range p.rates {
		numbers = append(numbers, r.PreyDiffusion, r.PredatorDiffusion, r.Growth, r.Predation, r.Crowding, r.Conversion, r.Death)
	}
	args := make([]uint32, headArgs)
	for _, number := range numbers {
		if number < l.Smallest {
			number = 0 // as the cpu takes it
		}
		bits := math.Float64bits(number)
		if s.Array.Element == lattice.Float32 {
			bits = uint64(math.Float32bits(float32(number)))
		}
		args = append(args, uint32(bits), uint32(bits>>32))
	}
	return args
}

// compiledPass is a pass with its program and arguments.
type compiledPass struct {
	pass
	program *opengl.Program
	args    []uint32
}

// stepper is a step, compiled.
type stepper struct {
	passes  []compiledPass
	stalled compiledPass
	faults  faults
}

func newStepper(c *opengl.Context, slab *stencil.Slab) (*stepper, error) {
	var passes []compiledPass
	programs := map[string]*opengl.Program{}
	for i, p := range append(passesOf(slab.Scheme), pass{kind: stalled}) {
		source := p.kind.source(slab, i == 0)
		if programs[source] == nil {
			program, err := c.Compile(source)
			if err != nil {
				return nil, err
			}
			programs[source] = program
		}
		passes = append(passes, compiledPass{p, programs[source], p.args(slab)})
	}
	last := len(passes) - 1
	return &stepper{passes[:last], passes[last], newFaults(c, slab.Array.Element)}, nil
}

// step advances a grid as a periodic lattice, from the step of this number.
func (s *stepper) step(c *opengl.Context, g *grid, step int64) {
	for _, p := range s.passes {
		s.dispatch(c, p, g, step, 0, math.MaxInt)
	}
	state := s.passes[len(s.passes)-1].results
	for _, own := range g.chunks {
		own.arrays[0], own.arrays[state] = own.arrays[state], own.arrays[0]
	}
}

// findStalled looks for stalled values in a range of slices, if that is due at this step.
func (s *stepper) findStalled(c *opengl.Context, g *grid, step int64, first, end int) {
	if step%model.UnderflowEvery == 0 {
		s.dispatch(c, s.stalled, g, step, first*g.sliceSites, end*g.sliceSites)
	}
}

// dispatch runs a pass on a range of a grid's sites.
func (s *stepper) dispatch(c *opengl.Context, p compiledPass, g *grid, step int64, first, end int) {
	count := len(g.chunks)
	for i, own := range g.chunks {
		below, above := g.chunks[(i+count-1)%count], g.chunks[(i+1)%count]
		within := func(site int) int { return min(max(site-own.first, 0), own.sites) }
		for j, arg := range [headArgs]int{own.sites, below.sites, above.sites, within(first), within(end), int(step - s.faults.first)} {
			p.args[j] = uint32(arg)
		}
		c.Dispatch(p.program, p.program.Groups(within(end)), p.args,
			own.arrays[p.centre].All(), below.arrays[p.centre].All(), above.arrays[p.centre].All(),
			own.arrays[p.base].All(), own.arrays[p.results].All(), s.faults.buffer.All())
	}
}
