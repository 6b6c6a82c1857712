package meanfield

import (
	"fmt"
	"math"
	"slices"
)

// The variables of the equations for two species.
const (
	preyDensity = iota
	predatorDensity
)

func twoSpecies(ceiling float64, guesses [][]float64) *network {
	return &network{size: 2, ceiling: ceiling, pack: widenAll, unpack: slices.Clone[[]float64], guesses: func() [][]float64 { return guesses }}
}

// Lipowski returns the rate equations of Lipowski's model, in which r is the fraction of the attempts
// that go to the prey. Its variables are prey and predators.
func Lipowski(r float64, dim int) (*System, error) {
	if !(r >= 0 && r <= 1) || dim < 1 || dim > 3 {
		return nil, fmt.Errorf("r = %v in dimension %d: give r from 0 to 1, and a dimension of 1, 2 or 3", r, dim)
	}
	var guesses [][]float64
	for _, x := range []float64{0, 1, 0.5, 0.7, 0.9, 0.99} {
		for _, y := range []float64{0, 1, 0.1, 0.5, 0.8} {
			guesses = append(guesses, []float64{x, y})
		}
	}
	const x, y = preyDensity, predatorDensity
	n := twoSpecies(1, guesses)
	n.add(widen(r), []int{x}, none, weighted{x, 1})
	n.add(widen(r), slices.Repeat([]int{x}, 2*dim+1), none, weighted{x, -1})
	n.add(widen(1-r), []int{x, y}, none, weighted{x, -1}, weighted{y, 2})
	n.add(widen(1-r), append(slices.Repeat([]int{y}, 2*dim+1), x), none, weighted{y, -1})
	n.add(widen(1-r), []int{y}, none, weighted{y, -1})
	return &System{
		variables: []string{"prey", "predators"},
		equations: []string{
			fmt.Sprintf("prey' = %.10g prey (1 - prey^%d) - %.10g prey predators", r, 2*dim, 1-r),
			fmt.Sprintf("predators' = %.10g prey predators (1 - predators^%d) - %.10g (1 - prey) predators", 1-r, 2*dim, 1-r),
		},
		network: n,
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
	guesses, level := [][]float64{{0, 0}, {e.Capacity, 0}}, e.Death/e.Conversion
	if room := 1 - crowding*level; math.Abs(room) > 1e-14 { // Or else it is the point at the capacity.
		guesses = append(guesses, []float64{level, e.Growth * room / e.Predation})
	}
	const u, v = preyDensity, predatorDensity
	n := twoSpecies(math.Inf(1), guesses)
	n.add(widen(e.Growth), []int{u}, none, weighted{u, 1})
	n.add(widen(e.Growth).times(widen(crowding)), []int{u, u}, none, weighted{u, -1})
	n.add(widen(e.Predation), []int{u, v}, none, weighted{u, -1})
	n.add(widen(e.Conversion), []int{u, v}, none, weighted{v, 1})
	n.add(widen(e.Death), []int{v}, none, weighted{v, -1})
	return &System{
		variables: []string{"prey", "predators"},
		equations: []string{
			fmt.Sprintf("prey' = %v prey%s - %v prey predators", e.Growth, limit, e.Predation),
			fmt.Sprintf("predators' = %v prey predators - %v predators", e.Conversion, e.Death),
		},
		network: n,
	}, nil
}

// FirstIntegral returns K = Conversion u + Predation v − Death ln u − Growth ln v, which the
// equations conserve if there is no capacity.
func (e LotkaVolterra) FirstIntegral(prey, predators float64) float64 {
	return e.Conversion*prey + e.Predation*predators - e.Death*math.Log(prey) - e.Growth*math.Log(predators)
}
