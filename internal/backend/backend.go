// Package backend is the contract between a run and the three back ends: a Request goes in, a Plan
// comes out, and the plan opens a lattice.Engine. Packages reference, cpu and gpu fulfil it, and
// package choose picks among them.
package backend

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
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

// Backend is a back end with its options, as its package's New returns it. Users' programs hold
// these, so it has no exported field or method that a release would have to keep.
type Backend struct {
	options Options
	prepare Preparer
	stream  func(model.Rules) int
	bundle  func(model.Rules, lattice.Shape) int
}

// Options are the parts of a Request that a user can give to a back end's New.
type Options struct {
	Name    Name
	Threads int
	SIMD    simd.Set
	Device  *int
	// Dispatch is as the user wrote it, and is checked with the request.
	Dispatch Dispatch
}

// Opener allocates an engine with an empty lattice.
type Opener func() (lattice.Engine, error)

// Preparer checks a resolved request for one back end, and returns the bytes that it will need.
type Preparer func(Request) (bytes int, open Opener, err error)

// New returns the back end that prepare implements. Stream gives a plan its Stream.
func New(options Options, stream func(model.Rules) int, prepare Preparer) Backend {
	return Backend{options, prepare, stream, func(model.Rules, lattice.Shape) int { return 1 }}
}

// WithBundles returns a back end that can run replicas together. Bundle gives a plan its Bundle. Where
// that is 1, the back end is never asked for more than one replica.
func WithBundles(b Backend, bundle func(model.Rules, lattice.Shape) int) Backend {
	b.bundle = bundle
	return b
}

// FirstStream is the stream of a back end whose draws have never changed.
func FirstStream(model.Rules) int { return 1 }

// OptionsOf returns what a back end was made with.
func OptionsOf(b Backend) Options { return b.options }

// Prepare has a back end check a request whose defaults are all filled in.
func Prepare(b Backend, r Request) (*Plan, error) {
	r.Backend = b.options.Name
	plan := &Plan{Request: r, Hardware: simd.Processor(), Stream: b.stream(r.Model.Rules), Bundle: 1}
	if r.Replicas.Len() > 0 {
		plan.Bundle = b.bundle(r.Model.Rules, r.Shape)
	}
	var err error
	switch {
	case plan.Bundle > 1 && r.Ring != nil:
		plan.Bytes, plan.open, err = prepareShared(b, plan)
	case plan.Bundle == 1 && r.Replicas.IsEnsemble():
		plan.Bytes, plan.open, err = prepareOneByOne(b, plan)
	default:
		plan.Bytes, plan.open, err = b.prepare(r)
	}
	if err != nil {
		return nil, err
	}
	if r.Backend == GPU {
		if plan.Hardware = r.GPU.Name; plan.Bundle > 1 {
			plan.HostBytes = plan.Bytes
		}
	}
	return plan, nil
}
