// Package meanfield holds the deterministic theories of lotka's models: rate equations with their
// fixed points and orbits, the pair approximation, and Gerami and Ejtehadi's delayed map.
package meanfield

import (
	"fmt"
	"math"
	"slices"
)

// slack lets a state lie on the border of the allowed ones, in spite of rounding.
const slack = 1e-8

// System is a set of rate equations. A state holds a value for each of its [System.Variables].
type System struct {
	variables, equations []string
	network              *network
	// forStart, if not nil, returns the network with only those symmetries that a start has too.
	forStart func(state []float64) *network
	// densities, if not 0, is the length of a state that leaves out the pairs.
	densities int
	// allStates is nil if no variable is left out.
	allStates *System
	// sortFrom is the first variable by which fixed points are sorted.
	sortFrom int
}

// Variables names the values of a state.
func (s *System) Variables() []string { return slices.Clone(s.variables) }

// Equations returns the equations as text, one a line.
func (s *System) Equations() []string { return slices.Clone(s.equations) }

// AllStates returns the same equations with the first of the [Reactions.States] among the variables,
// in the densities and in the pairs. Use it where that state is rare: 1 minus the rest has no
// digits below 1e-16. Any other system is returned as it is.
func (s *System) AllStates() *System {
	if s.allStates == nil {
		return s
	}
	return s.allStates
}

// Rate returns the time derivative at a state.
func (s *System) Rate(state []float64) ([]float64, error) {
	if err := s.check(state); err != nil {
		return nil, err
	}
	n := s.network
	rates := make([]float64, n.size)
	n.at(n.pack(state)).rates(rates, slices.Repeat([]wide{widen(1)}, n.size))
	return n.unpack(rates), nil
}

func (s *System) check(state []float64) error {
	if len(state) == 0 || len(state) != len(s.variables) && len(state) != s.densities || !finite(state...) {
		return fmt.Errorf("a state needs a finite value for each of %v, not %v", s.variables, state)
	}
	return nil
}

// state returns the System's state for a network's variables. A sum of them, too, stays within the bounds.
func (n *network) state(values []float64) []float64 {
	state := n.unpack(values)
	for i, x := range state {
		state[i] = min(x, n.ceiling)
	}
	return state
}

func finite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
}
