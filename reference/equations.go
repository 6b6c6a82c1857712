package reference

import (
	"math"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// ownEquations evaluates a user's equations as they were written, site by site.
type ownEquations struct {
	*fields
	// slopes holds the right-hand sides on each kind.
	slopes [][]*formula.Node
}

func newOwnEquations(e *fields, rules model.Equations) ownEquations {
	own := ownEquations{fields: e}
	for kind := range rules.Landscape.Kinds() {
		own.slopes = append(own.slopes, rules.SlopesOn(kind))
	}
	return own
}

func (e ownEquations) rightHandSide(k, state []float64, t float64) {
	values, laplacians, places := make([]float64, e.array.Layers), make([]float64, e.array.Layers), formula.Grid{Shape: e.shape}
	for site := range e.sites {
		if !e.moves(site) {
			continue
		}
		around := e.neighbours(new([6]int), site)
		for i := range values {
			field := state[i*e.sites:]
			values[i], laplacians[i] = field[site], e.laplacian(field, site, around)
		}
		point := places.Point(site)
		point.Time, point.Fields, point.Laplacians = t, values, laplacians
		for i, slope := range e.slopes[e.kind(site)] {
			k[i*e.sites+site] = slope.At(point)
		}
	}
}

func (e ownEquations) inspect() (fault model.Fault) {
	for i, value := range e.state {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			fault.NoteFields(e.step, 1<<(i/e.sites))
		}
	}
	return fault
}

func (ownEquations) couple() {}
