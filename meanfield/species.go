package meanfield

import (
	"fmt"
	"math"
	"slices"
)

// slack lets a fixed point lie on the border of the allowed states, in spite of rounding.
const slack = 1e-9

// Lipowski returns the rate equations of Lipowski's model, in which r is the fraction of the attempts
// that go to the prey. Its variables are prey and predators.
func Lipowski(r float64, dim int) (*System, error) {
	if !(r >= 0 && r <= 1) || dim < 1 || dim > 3 {
		return nil, fmt.Errorf("r = %v in dimension %d: give r from 0 to 1, and a dimension of 1, 2 or 3", r, dim)
	}
	crowded := func(density complex128) complex128 {
		power := density
		for range 2*dim - 1 {
			power *= density
		}
		return power
	}
	return &System{
		variables: []string{"prey", "predators"},
		equations: []string{
			fmt.Sprintf("prey' = %.10g prey (1 - prey^%d) - %.10g prey predators", r, 2*dim, 1-r),
			fmt.Sprintf("predators' = %.10g prey predators (1 - predators^%d) - %.10g (1 - prey) predators", 1-r, 2*dim, 1-r),
		},
		rate: func(dst, state []complex128) {
			x, y, r := state[0], state[1], complex(r, 0)
			dst[0] = r*x*(1-crowded(x)) - (1-r)*x*y
			dst[1] = (1-r)*x*y*(1-crowded(y)) - (1-r)*(1-x)*y
		},
		guesses: func() (guesses [][]float64) {
			for _, x := range []float64{0, 1, 0.5, 0.7, 0.9, 0.99} {
				for _, y := range []float64{0, 1, 0.1, 0.5, 0.8} {
					guesses = append(guesses, []float64{x, y})
				}
			}
			return guesses
		},
		allows:       func(state []float64) bool { return slices.Min(state) >= -slack && slices.Max(state) <= 1+slack },
		absTolerance: 1e-300,
	}, nil
}

// LotkaVolterra is the classical pair of equations for prey u and predators v:
//
//	u' = Growth u (1 − u/Capacity) − Predation u v
//	v' = Conversion u v − Death v
//
// Washenberger's rates give Growth = σ, Predation = Conversion = λ and Death = μ.
type LotkaVolterra struct {
	Growth, Predation, Conversion, Death float64
	// Capacity is zero if prey grow without bound.
	Capacity float64
}

// System returns the equations, with the variables prey and predators.
func (e LotkaVolterra) System() (*System, error) {
	if all := []float64{e.Growth, e.Predation, e.Conversion, e.Death, e.Capacity}; !finite(all...) || slices.Min(all) < 0 {
		return nil, fmt.Errorf("rates and capacity must be finite and not negative, not %+v", e)
	}
	crowding, limit := 0.0, ""
	if e.Capacity > 0 {
		crowding, limit = 1/e.Capacity, fmt.Sprintf(" (1 - prey/%v)", e.Capacity)
	}
	return &System{
		variables: []string{"prey", "predators"},
		equations: []string{
			fmt.Sprintf("prey' = %v prey%s - %v prey predators", e.Growth, limit, e.Predation),
			fmt.Sprintf("predators' = %v prey predators - %v predators", e.Conversion, e.Death),
		},
		rate: func(dst, state []complex128) {
			u, v := state[0], state[1]
			dst[0] = u * (complex(e.Growth, 0)*(1-complex(crowding, 0)*u) - complex(e.Predation, 0)*v)
			dst[1] = v * (complex(e.Conversion, 0)*u - complex(e.Death, 0))
		},
		guesses: func() [][]float64 {
			prey := e.Death / e.Conversion
			return [][]float64{{0, 0}, {e.Capacity, 0}, {prey, e.Growth * (1 - crowding*prey) / e.Predation}}
		},
		allows:       func(state []float64) bool { return slices.Min(state) >= 0 },
		absTolerance: 1e-300,
	}, nil
}

// FirstIntegral returns K = Conversion u + Predation v − Death ln u − Growth ln v, which the
// equations conserve if there is no capacity.
func (e LotkaVolterra) FirstIntegral(prey, predators float64) float64 {
	return e.Conversion*prey + e.Predation*predators - e.Death*math.Log(prey) - e.Growth*math.Log(predators)
}
