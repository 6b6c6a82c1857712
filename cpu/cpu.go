// Package cpu is the back end for the processor: all cores, with AVX-512, AVX2 or plain Go.
//
// Each family of models has an engine below this folder:
//
//	internal/sites      the bit-sliced checkerboard, for Lipowski's model and all reaction models
//	internal/fields     the stencil, for all equations
//	internal/particles  Washenberger's and Gerami's models
//	internal/pool       threads that stay awake between short batches of jobs
//	internal/x86        the compiler that turns a site model's rule, or equations, into vector code
//
// A site model's rule is not written here. It is a circuit in internal/scheme/checkerboard at the
// top of the module (Lipowski's is in lipowski.go), which package gpu runs too.
package cpu

import (
	"github.com/lotka-sim/lotka/cpu/internal/fields"
	"github.com/lotka-sim/lotka/cpu/internal/particles"
	"github.com/lotka-sim/lotka/cpu/internal/sites"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
	"github.com/lotka-sim/lotka/internal/scheme/stream"
)

// Options are named after the flags of "lotka run". They change a run's speed, never its result.
type Options struct {
	// Threads is the most threads to use. Zero means one for each core.
	Threads int
	// SIMD is one of [InstructionSets], or empty for the fastest.
	SIMD string
}

// New returns the back end, for [github.com/lotka-sim/lotka.NewOn], which checks the options.
func New(options Options) backend.Backend {
	chosen := backend.Options{Name: backend.CPU, Threads: options.Threads, SIMD: simd.Set(options.SIMD)}
	return backend.WithBundles(backend.New(chosen, stream.Version, prepare), stream.Bundle)
}

// InstructionSets lists those of "avx512", "avx2" and "none" that this processor runs, fastest first.
func InstructionSets() []string {
	var names []string
	for _, set := range simd.Available() {
		names = append(names, string(set))
	}
	return names
}

func prepare(r backend.Request) (int, backend.Opener, error) {
	switch rules := r.Model.Rules.(type) {
	case model.SiteRules:
		return prepareSites(rules, r)
	case model.FieldRules:
		return prepareFields(rules, r)
	case model.Washenberger:
		options := particles.Options{Threads: r.Threads, AVX2: r.SIMD != simd.None}
		open := func() (lattice.Engine, error) { return particles.NewWashenberger(rules, r.Shape, r.Numerics, options) }
		return particles.WashenbergerBytes(rules.World, r.Shape), open, scheme.CheckAges(rules)
	case model.Gerami:
		options := particles.Options{Threads: r.Threads, AVX2: r.SIMD != simd.None}
		open := func() (lattice.Engine, error) { return particles.NewGerami(rules, r.Shape, options), nil }
		return particles.GeramiBytes(rules.World, r.Shape), open, scheme.CheckGeramiShape(r.Shape)
	default:
		return 0, nil, usage.Errorf("%s has no cpu back end", r.Model.Name)
	}
}

func prepareSites(rules model.SiteRules, r backend.Request) (int, backend.Opener, error) {
	board, err := checkerboard.NewFor(r.Replicas.Len(), rules, r.Shape, r.Numerics)
	if err != nil {
		return 0, nil, err
	}
	if board.Bundle > 0 {
		plan := sites.PrepareBundles(board, r.Replicas.Span, r.SIMD, r.Threads)
		return plan.Bytes(), plan.Open, nil
	}
	plan, err := sites.Prepare(board, r.SIMD, r.Threads, r.Ring)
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
	options := fields.Options{SIMD: r.SIMD, Threads: r.Threads}
	return fields.Bytes(slab, options), func() (lattice.Engine, error) { return fields.New(slab, options) }, nil
}
