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
	for guess, perHead := range search.guesses(start) {
		if search.spare < 0 || visits > mostVisits {
			break
		}
		state := search.newton(guess, perHead)
		if state == nil {
			continue
		}
		if state = search.withZeros(state); slices.ContainsFunc(search.found, func(other []float64) bool { return s.isSame(state, other) }) {
			continue
		}
		eigenvalues := s.eigenvalues(state)
		if slices.Contains(eigenvalues, 0) {
			// Far out, a rate such as u/(1 + u) - 1 is 0 by rounding alone.
			if floats.Norm(state, math.Inf(1)) > 1e6*search.largest/search.smallest {
				continue
			}
			if search.isOnContinuum(state) {
				isNear := func(other []float64) bool { return floats.Distance(state, other, 2) < 0.05*floats.Norm(state, 2) }
				if visits++; len(points.Continuum) == mostOnContinuum || slices.ContainsFunc(points.Continuum, isNear) {
					continue
				}
				points.Continuum = append(points.Continuum, state)
			} else {
				state = s.shortened(state)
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
	return isWithin(a, b, 1e-7) || isWithin(a, b, 1e-3) && s.isFixedBetween(a, b)
}

func isWithin(a, b []float64, share float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= share*math.Abs(x) })
}

// isOnContinuum tells a line of fixed points from a multiple root: after a push, Newton's method ends at a neighbour.
func (s *search) isOnContinuum(state []float64) bool {
	const tries, push = 20, 0.02
	unit := cmp.Or(floats.Norm(state, math.Inf(1)), 1)
	for try := range tries {
		pushed := slices.Clone(state)
		for i, x := range state {
			// Where two lines cross, only a push along one of them does not lead back.
			if try%2 == 0 || i == try/2%len(state) {
				pushed[i] += push * cmp.Or(x, unit) * s.random.NormFloat64()
			}
		}
		if other := s.newton(pushed, false); other != nil && !isWithin(state, s.withZeros(other), push/10) && s.closesIn(state, other) {
			return true
		}
	}
	return false
}

// closesIn reports whether there are fixed points ever nearer to a state, on the way from another.
func (s *search) closesIn(state, other []float64) bool {
	const rounds, share = 3, 0.02
	for range rounds {
		way := floats.SubTo(make([]float64, len(state)), other, state)
		aim := floats.AddScaledTo(make([]float64, len(state)), state, share, way)
		if other = s.newton(slices.Clone(aim), false); other == nil || floats.Distance(other, aim, 2) > 0.5*share*floats.Norm(way, 2) {
			return false
		}
	}
	return true
}
