package kinetics

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lotka-sim/lotka/meanfield"
)

// Points is what a search for fixed points has found.
type Points struct {
	// List is sorted by the states.
	List []meanfield.FixedPoint
	// Continuum holds the few states of the list that stand for lines or surfaces of fixed points.
	Continuum [][]float64
	// LeftOut counts the points that were too many to list. They are the farthest from the origin.
	LeftOut int
}

type search struct {
	*System
	random *rand.Rand
	// scales holds the sizes of the numbers in the equations and the start, and 1.
	scales            []float64
	smallest, largest float64
	found             [][]float64
	// spare is the number of Newton's iterations left.
	spare int
}

// FixedPoints returns those that Newton's method finds from a fixed set of guesses, of both signs and many sizes.
// Of a continuum it gives a few, and first the one at which the orbit from the start ends.
func (s *System) FixedPoints(start []float64) (points Points) {
	const mostOnContinuum, mostVisits = 4, 200
	search, visits := s.newSearch(start), 0
	for guess := range search.guesses(start) {
		if search.spare < 0 || visits > mostVisits {
			break
		}
		state := search.newton(guess)
		if state == nil || slices.ContainsFunc(search.found, func(other []float64) bool { return s.isSame(state, other) }) {
			continue
		}
		eigenvalues := s.eigenvalues(state)
		if slices.Contains(eigenvalues, 0) {
			// Far out, a rate such as u/(1 + u) - 1 is 0 by rounding alone.
			if floats.Norm(state, math.Inf(1)) > 1e6*search.largest/search.smallest {
				continue
			}
			if search.isOnContinuum(state) {
				if visits++; visits > mostOnContinuum {
					continue
				}
				points.Continuum = append(points.Continuum, state)
			}
		}
		search.found, points.List = append(search.found, state), append(points.List, meanfield.FixedPoint{State: state, Eigenvalues: eigenvalues})
	}
	if most := 16 << min(len(start), 5); len(points.List) > most {
		slices.SortStableFunc(points.List, func(a, b meanfield.FixedPoint) int {
			return cmp.Compare(floats.Norm(a.State, 2), floats.Norm(b.State, 2))
		})
		points.List, points.LeftOut = points.List[:most], len(points.List)-most
	}
	// In 32 bits, so that the last digits of one field do not decide ahead of the next.
	coarsely := func(a, b float64) int { return cmp.Compare(float32(a), float32(b)) }
	slices.SortStableFunc(points.List, func(a, b meanfield.FixedPoint) int { return slices.CompareFunc(a.State, b.State, coarsely) })
	return points
}

// isSame allows for the wide blur of a multiple root.
func (s *System) isSame(a, b []float64) bool {
	within := func(share float64) bool {
		return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= share*math.Abs(x) })
	}
	return within(1e-7) || within(1e-3) && s.isFixedBetween(a, b)
}

// isOnContinuum tells a line of fixed points from a multiple root: after a push, Newton's method stays near, but does not come back.
func (s *search) isOnContinuum(state []float64) bool {
	const tries, push = 6, 0.02
	unit := cmp.Or(floats.Norm(state, math.Inf(1)), 1)
	for range tries {
		pushed := make([]float64, len(state))
		for i, x := range state {
			pushed[i] = x + push*cmp.Or(x, unit)*s.random.NormFloat64()
		}
		other := s.newton(pushed)
		if other != nil && !s.isSame(state, other) && floats.Distance(state, other, math.Inf(1)) < 10*push*unit && slices.Contains(s.eigenvalues(other), 0) {
			return true
		}
	}
	return false
}
