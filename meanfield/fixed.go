package meanfield

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// FixedPoint is a state that does not change.
type FixedPoint struct {
	State []float64
	// Eigenvalues are those of the Jacobian, the largest real part first. Parts below 1e-9 of the
	// Jacobian's norm are zero.
	Eigenvalues []complex128
}

// Stable reports whether every small disturbance decays.
func (p FixedPoint) Stable() bool { return len(p.Eigenvalues) > 0 && real(p.Eigenvalues[0]) < 0 }

// Kind is "stable node", "stable focus", "unstable node", "unstable focus", "saddle", "centre", or
// "marginal" for a zero eigenvalue, as on a line of fixed points. A focus has a complex eigenvalue.
func (p FixedPoint) Kind() string {
	var grows, decays, oscillates, zero bool
	for _, z := range p.Eigenvalues {
		grows, decays, oscillates, zero = grows || real(z) > 0, decays || real(z) < 0, oscillates || imag(z) != 0, zero || z == 0
	}
	shape := "node"
	if oscillates {
		shape = "focus"
	}
	switch {
	case grows && decays:
		return "saddle"
	case grows:
		return "unstable " + shape
	case p.Stable():
		return "stable " + shape
	case oscillates && !zero:
		return "centre"
	default:
		return "marginal"
	}
}

// FixedPoints returns those that Newton's method finds from a fixed set of starts all over the
// allowed states. Of a line or surface of fixed points it gives a few: at most four with a zero
// eigenvalue. The pair approximation gives only those with every state present, since its
// equations have no derivative at the others.
func (s *System) FixedPoints() []FixedPoint {
	const mostMarginal, apart = 4, 1e-6
	var points []FixedPoint
	marginal := 0
	for _, guess := range s.guesses() {
		state, ok := s.newton(guess)
		if !ok || !s.allows(state) || slices.ContainsFunc(points, func(p FixedPoint) bool { return floats.EqualApprox(p.State, state, apart) }) {
			continue
		}
		point := FixedPoint{state, s.eigenvalues(state)}
		if slices.Contains(point.Eigenvalues, 0) {
			if marginal++; marginal > mostMarginal {
				continue
			}
		}
		points = append(points, point)
	}
	slices.SortFunc(points, func(a, b FixedPoint) int { return slices.Compare(a.State, b.State) })
	return points
}

// newton takes least-squares steps, which also work where a conserved quantity makes the Jacobian singular.
func (s *System) newton(guess []float64) ([]float64, bool) {
	state, rate, rateAt := slices.Clone(guess), make([]float64, len(guess)), s.realRate()
	var svd mat.SVD
	var step mat.VecDense
	for range 80 {
		rateAt(rate, state)
		jacobian := s.jacobian(state)
		if !finite(rate...) || !finite(jacobian.RawMatrix().Data...) || !svd.Factorize(jacobian, mat.SVDThin) {
			return nil, false
		}
		residual, rank := floats.Norm(rate, 2), svd.Rank(1e-13)
		if residual == 0 || rank == 0 {
			return state, residual == 0
		}
		svd.SolveVecTo(&step, mat.NewVecDense(len(rate), rate), rank)
		floats.Sub(state, step.RawVector().Data)
		if size := 1 + floats.Norm(state, 2); step.Norm(2) < 1e-12*size {
			for i, x := range state {
				if math.Abs(x) < 1e-11 {
					state[i] = 0
				}
			}
			return state, residual < 1e-10*size*jacobian.Norm(2)
		}
	}
	return nil, false
}

func (s *System) eigenvalues(state []float64) []complex128 {
	jacobian := s.jacobian(state)
	var eigen mat.Eigen
	if !eigen.Factorize(jacobian, mat.EigenNone) {
		return []complex128{cmplx.NaN()}
	}
	clean := func(x float64) float64 {
		if math.Abs(x) <= 1e-9*jacobian.Norm(2) {
			return 0
		}
		return x
	}
	values := eigen.Values(nil)
	for i, z := range values {
		values[i] = complex(clean(real(z)), clean(imag(z)))
	}
	slices.SortFunc(values, func(a, b complex128) int { return cmp.Or(cmp.Compare(real(b), real(a)), cmp.Compare(imag(b), imag(a))) })
	return values
}
