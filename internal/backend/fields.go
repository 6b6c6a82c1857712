package backend

import (
	"github.com/lotka-sim/lotka/internal/lattice"
	"github.com/lotka-sim/lotka/internal/model"
	"github.com/lotka-sim/lotka/internal/reference"
)

func equationsFamily(rules model.Equations) family {
	return family{reference: func(r Request) (int, opener, error) {
		open := func() (lattice.Engine, error) { return reference.NewEquations(rules, r.Shape, r.Numerics) }
		return reference.EquationsBytes(r.Shape), open, nil
	}}
}
