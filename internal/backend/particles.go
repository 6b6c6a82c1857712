package backend

import (
	"github.com/lotka-sim/lotka/internal/lattice"
	"github.com/lotka-sim/lotka/internal/model"
	"github.com/lotka-sim/lotka/internal/reference"
)

func washenbergerFamily(rules model.Washenberger) family {
	return family{
		reference: func(r Request) (int, opener, error) {
			open := func() (lattice.Engine, error) { return reference.NewWashenberger(rules, r.Shape, r.Numerics) }
			return reference.WashenbergerBytes(rules, r.Shape), open, nil
		},
	}
}

func geramiFamily(rules model.Gerami) family {
	return family{
		reference: func(r Request) (int, opener, error) {
			open := func() (lattice.Engine, error) { return reference.NewGerami(rules, r.Shape), nil }
			return reference.GeramiBytes(r.Shape), open, nil
		},
	}
}
