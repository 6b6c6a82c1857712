// Package stenciltest runs the fields engines on small problems, for the tests of the back ends.
package stenciltest

import (
	"errors"
	"math"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/lattice/ringtest"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
	"github.com/lotka-sim/lotka/reference"
)

// Problem is a short run.
type Problem struct {
	Rules model.Hawick
	// Own, if not nil, takes the place of Rules.
	Own      *Own
	Shape    lattice.Shape
	Numerics model.Numerics
	// World is nil for a uniform torus with constant rates.
	World *World
	// Start replaces the random start, unless it is nil.
	Start *lattice.Dense
	// Steps are taken three times over, with a sample after the first and the last.
	Steps int64
	// First is the number of the first step.
	First int64
}

// New returns a problem in which no two rates are equal.
func New(shape lattice.Shape, coupling model.Coupling, method string, precision int) Problem {
	p := Problem{
		Rules:    model.Hawick{Growth: 1.2, Predation: 0.55, Conversion: 0.45, Death: 0.8, Capacity: 9, Coupling: coupling},
		Numerics: model.Numerics{Dt: 0.05, Method: method, Precision: precision}, Shape: shape, Steps: 3,
	}
	if coupling == model.Laplacian {
		p.Rules.Diffusion = [2]float64{1.4, 0.6}
	}
	return p
}

// Each calls visit for every coupling, method and precision on each shape.
func Each(shapes []lattice.Shape, visit func(Problem)) {
	for _, shape := range shapes {
		for _, coupling := range []model.Coupling{model.Laplacian, model.Inclusive, model.Exclusive} {
			for _, method := range []string{model.RK4, model.Euler} {
				visit(New(shape, coupling, method, 32))
				visit(New(shape, coupling, method, 64))
			}
		}
	}
}

// Outcome is the last state of a run and its two samples.
type Outcome struct {
	State *lattice.Dense
	Rows  [2][model.MaxFields]float64
}

// Opener makes the engine under test.
type Opener func(stencil.Slab) (lattice.Engine, error)

// Reference is the Opener of the reference back end.
func Reference(s stencil.Slab) (lattice.Engine, error) {
	plan, err := backend.Prepare(reference.New(), backend.Request{Model: &model.Model{Rules: s.Rules}, Shape: s.Array.Shape, Numerics: s.Numerics})
	if err != nil {
		return nil, err
	}
	return plan.Open()
}

// Array describes the state.
func (p Problem) Array() lattice.Array {
	array := p.Rules.Array(p.Shape, p.Numerics)
	if p.Own != nil {
		array.Layers = len(p.Own.Equations)
	}
	return array
}

// Run solves the problem on some ranks, and joins their parts of the state.
func (p Problem) Run(ranks int, open Opener) (Outcome, error) {
	parts := make([]Outcome, ranks)
	err := ringtest.Run(ranks, func(ring lattice.Ring) (err error) {
		rank := ring.Rank()
		if ranks == 1 {
			ring = nil
		}
		parts[rank], err = p.runRank(ring, open)
		return err
	})
	if err != nil {
		return Outcome{}, err
	}
	for _, part := range parts[1:] {
		if part.Rows != parts[0].Rows {
			return Outcome{}, errors.New("the ranks report different means")
		}
		for i, b := range part.State.Data {
			parts[0].State.Data[i] += b
		}
	}
	return parts[0], nil
}

func (p Problem) runRank(ring lattice.Ring, open Opener) (o Outcome, err error) {
	slab, err := p.Slab(ring)
	if err != nil {
		return o, err
	}
	var start lattice.Source = p.Start
	if p.Start == nil {
		if start, err = slab.Rules.Start(slab.Array, nil, 1); err != nil {
			return o, err
		}
	}
	engine, err := open(slab)
	if err != nil {
		return o, err
	}
	defer func() { err = errors.Join(err, engine.Close()) }()
	if err := errors.Join(slab.Array.Copy(engine, model.Masked(slab.Rules, slab.Array, start)), engine.Begin(1, p.First)); err != nil {
		return o, err
	}
	if _, err := engine.Advance(p.Steps, [][]float64{o.Rows[0][:slab.Fields()], nil, o.Rows[1][:slab.Fields()]}); err != nil {
		return o, err
	}
	if warner, ok := engine.(lattice.Warner); ok && warner.Warning() != "" {
		return o, errors.New(warner.Warning())
	}
	o.State, err = slab.Array.ReadAll(engine)
	return o, err
}

// Distance is the largest difference between two outcomes, in a value or a mean.
func (o Outcome) Distance(other Outcome) (distance float64) {
	for i := range o.State.Len() {
		distance = max(distance, math.Abs(o.State.Element.Get(o.State.Data, i)-o.State.Element.Get(other.State.Data, i)))
	}
	for i, row := range o.Rows {
		for field, mean := range row {
			distance = max(distance, math.Abs(mean-other.Rows[i][field]))
		}
	}
	return distance
}

// Tolerance is some tens of rounding errors of a value near 4.
func (p Problem) Tolerance() float64 {
	if p.Numerics.Precision == 32 {
		return 1e-5
	}
	return 2e-14
}
