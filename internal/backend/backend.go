// Package backend chooses where a model runs, checks that it can, and opens its engine.
package backend

import (
	"fmt"
	"runtime"

	"github.com/lotka-sim/lotka/internal/gpu/opengl"
	"github.com/lotka-sim/lotka/internal/lattice"
	"github.com/lotka-sim/lotka/internal/model"
	"github.com/lotka-sim/lotka/internal/simd"
	"github.com/lotka-sim/lotka/internal/usage"
)

// Name is a back end, as --backend spells it.
type Name string

// The back ends.
const (
	Auto      Name = "auto"
	GPU       Name = "gpu"
	CPU       Name = "cpu"
	Reference Name = "reference"
)

// Request says what to run and where. Zero values ask for the defaults.
type Request struct {
	Model    *model.Model
	Shape    lattice.Shape
	Numerics model.Numerics

	Backend Name
	Threads int
	SIMD    simd.Set
	// Device is the number that `lotka devices` gives a GPU, or nil for the best one.
	Device *int
	// BlockLimit lowers the largest storage block on the GPU, in bytes, so that tests can split small lattices.
	BlockLimit int
	// GPU is the device that the gpu back end opens. Prepare fills it in from Device and BlockLimit,
	// unless the caller has one, such as that of a window.
	GPU opengl.Info
	// Ring, if not nil, shares the lattice among ranks.
	Ring lattice.Ring
}

// Plan is a request that has been checked, with every default filled in. Nothing is allocated yet.
type Plan struct {
	Request
	// Hardware names the processor or the GPU.
	Hardware string
	// Reason says why Auto chose this back end, or warns of a software renderer. It may be empty.
	Reason string
	// Bytes is the memory that the engine needs at the start, on this rank.
	Bytes int

	open opener
}

// Prepare checks a request and chooses its back end.
func Prepare(request Request) (*Plan, error) {
	if err := request.Shape.Check(); err != nil {
		return nil, err
	}
	var err error
	if request.Numerics, err = request.Model.Rules.Resolve(len(request.Shape), request.Numerics); err != nil {
		return nil, err
	}
	if request.SIMD, err = simd.Resolve(request.SIMD); err != nil {
		return nil, err
	}
	if request.Threads == 0 {
		request.Threads = runtime.GOMAXPROCS(0)
	}
	engines := familyOf(request.Model.Rules)
	plan := &Plan{Request: request, Hardware: runtime.GOARCH}
	prepare := engines.cpu
	if request.Backend == Reference || prepare == nil && request.Backend != GPU {
		plan.Backend, prepare = Reference, engines.reference
	} else if request.Backend == GPU {
		prepare = engines.gpu
		if plan.GPU.Name == "" {
			if plan.GPU, err = opengl.Choose(request.Device); err != nil {
				return nil, err
			}
		}
		plan.GPU, plan.Hardware = plan.GPU.WithBlockLimit(request.BlockLimit), plan.GPU.Name
	} else {
		plan.Backend = CPU
	}
	if prepare == nil {
		return nil, usage.Errorf("%s has no %s back end", request.Model.Name, request.Backend)
	}
	if plan.Bytes, plan.open, err = prepare(plan.Request); err != nil {
		return nil, err
	}
	return plan, nil
}

// Open allocates an engine with an empty lattice.
func (p *Plan) Open() (lattice.Engine, error) {
	engine, err := p.open()
	if err != nil {
		return nil, fmt.Errorf("starting the %s back end: %w", p.Backend, err)
	}
	return engine, nil
}

// Array describes the engine's state.
func (p *Plan) Array() lattice.Array { return p.Model.Rules.Array(p.Shape, p.Numerics) }

// StepsPerUnit is the number of engine steps in one unit of the model's time.
func (p *Plan) StepsPerUnit() float64 { return p.Model.Rules.StepsPerUnit(p.Numerics) }

// Reset puts an engine of this plan at step 0 of the run with this seed and these start densities.
func (p *Plan) Reset(engine lattice.Engine, densities map[string]float64, seed uint64) error {
	start, err := p.Model.Rules.Start(p.Array(), densities, seed)
	if err != nil {
		return err
	}
	if err := p.Array().Copy(engine, start); err != nil {
		return err
	}
	return engine.Begin(seed, 0)
}
