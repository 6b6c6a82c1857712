// Package kinetics finds the fixed points and orbits of a user's own equations on a uniform lattice, where
// every Laplacian is 0. Package meanfield cannot: it works in logarithms, and these fields may have either sign.
package kinetics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// System is equations without t, x, y and z. A state holds a value for each field.
type System struct {
	slopes              []*formula.Node
	jacobian, diffusion model.Matrix
	flat                []float64
}

// New takes the equations on kind 0.
func New(e model.Equations) *System {
	return &System{e.SlopesOn(0), e.Jacobian(0), e.Diffusion(0), make([]float64, len(e.Names))}
}

func (s *System) point(state []float64) formula.Point {
	return formula.Point{Fields: state, Laplacians: s.flat}
}

func (s *System) rates(state []float64) []float64 {
	rates := make([]float64, len(state))
	for i, slope := range s.slopes {
		rates[i] = slope.At(s.point(state))
	}
	return rates
}

// Linearised returns the derivatives by the fields, and by their Laplacians. Entries that may be rounding alone are 0.
func (s *System) Linearised(state []float64) (jacobian, diffusion *mat.Dense) {
	errors := s.errorsOf(state)
	jacobian, _ = s.measure(s.jacobian, state, errors)
	diffusion, _ = s.measure(s.diffusion, state, errors)
	return jacobian, diffusion
}

func isFinite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) })
}
