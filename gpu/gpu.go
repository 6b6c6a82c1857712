// Package gpu is the back end for graphics cards, in OpenGL compute shaders. For the stochastic
// models it gives the same bits as package cpu.
//
// It needs cgo and, on Linux, the build tag egl. Without cgo it still builds, and [Devices] says
// why there is no GPU.
//
// Each family of models has an engine below this folder, which dispatches the GLSL in the folder
// of the same name in package shaders:
//
//	internal/sites      the bit-sliced checkerboard, for Lipowski's model and all reaction models
//	internal/replicas   the same for many replicas of a small lattice, with one in each bit
//	internal/fields     the stencil, for all equations
//	internal/particles  Washenberger's and Gerami's models
//
// A site model's rule is not written here. It is a circuit in internal/scheme/checkerboard at the
// top of the module (Lipowski's is in lipowski.go), which is printed as GLSL.
package gpu

import (
	"cmp"

	"github.com/lotka-sim/lotka/gpu/internal/fields"
	"github.com/lotka-sim/lotka/gpu/internal/particles"
	"github.com/lotka-sim/lotka/gpu/internal/replicas"
	"github.com/lotka-sim/lotka/gpu/internal/sites"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
	"github.com/lotka-sim/lotka/internal/scheme/stream"
)

// Options are named after the flags of "lotka run". Releases add fields, so name those that you set.
type Options struct {
	// Device is the Index of one of [Devices], or nil for the best.
	Device *int
	// Dispatch is "fused", "split", or "auto", which times both and is the default. All give the same bits.
	Dispatch string
}

// New returns the back end, for [github.com/lotka-sim/lotka.NewOn], which fails if there is no such device.
func New(options Options) backend.Backend {
	chosen := backend.Options{Name: backend.GPU, Dispatch: backend.Dispatch(options.Dispatch)}
	if options.Device != nil {
		chosen.Device = new(*options.Device)
	}
	return backend.WithBundles(backend.New(chosen, stream.Version, prepare), stream.Bundle)
}

func prepare(r backend.Request) (int, backend.Opener, error) {
	switch rules := r.Model.Rules.(type) {
	case model.SiteRules:
		return prepareSites(rules, r)
	case model.FieldRules:
		return prepareFields(rules, r)
	case model.Washenberger:
		bytes, err := particles.WashenbergerBytes(rules.World, r.Shape, r.GPU)
		open := func() (lattice.Engine, error) { return particles.NewWashenberger(rules, r.Shape, r.Numerics, r.GPU) }
		return bytes, open, cmp.Or(scheme.CheckAges(rules), err)
	case model.Gerami:
		bytes, err := particles.GeramiBytes(rules.World, r.Shape, r.GPU)
		return bytes, func() (lattice.Engine, error) { return particles.NewGerami(rules, r.Shape, r.GPU) }, err
	default:
		return 0, nil, usage.Errorf("%s has no gpu back end", r.Model.Name)
	}
}

func prepareSites(rules model.SiteRules, r backend.Request) (int, backend.Opener, error) {
	board, err := checkerboard.NewFor(r.Replicas.Len(), rules, r.Shape, r.Numerics)
	if err != nil {
		return 0, nil, err
	}
	if board.Bundle > 0 {
		plan := replicas.Prepare(board, r.Replicas.Span, r.GPU, r.Dispatch)
		return plan.Bytes(), plan.Open, nil
	}
	plan, err := sites.Prepare(board, r.GPU, r.Ring, r.Dispatch)
	if err != nil {
		return 0, nil, err
	}
	return plan.Bytes(), plan.Open, nil
}

func prepareFields(rules model.FieldRules, r backend.Request) (int, backend.Opener, error) {
	slab, err := stencil.NewSlab(rules, r.Shape, r.Numerics, r.Ring)
	if err != nil {
		return 0, nil, err
	}
	plan, err := fields.Prepare(slab, r.GPU, r.Dispatch)
	if err != nil {
		return 0, nil, err
	}
	return plan.Bytes(), plan.Open, nil
}
