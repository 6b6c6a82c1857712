// Package meanfield holds the deterministic theories of lotka's models: rate equations with their
// fixed points and orbits, the pair approximation, and Gerami and Ejtehadi's delayed map.
package meanfield

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// System is a set of rate equations. A state holds a value for each of its [System.Variables].
type System struct {
	variables, equations []string
	// rate takes complex numbers, so that a tiny imaginary step gives exact derivatives.
	rate func(dst, state []complex128)
	// guesses returns the states from which to look for fixed points.
	guesses func() [][]float64
	// allows refuses a fixed point that no lattice can be in.
	allows func(state []float64) bool
	// absTolerance is an error too small to matter in a step of an orbit.
	absTolerance float64
	// complete, if not nil, adds the pairs to a state that has only densities.
	complete func(state []float64) []float64
}

// Variables names the values of a state.
func (s *System) Variables() []string { return slices.Clone(s.variables) }

// Equations returns the equations as text, one a line.
func (s *System) Equations() []string { return slices.Clone(s.equations) }

// Rate returns the time derivative at a state.
func (s *System) Rate(state []float64) ([]float64, error) {
	state, err := s.checked(state)
	if err != nil {
		return nil, err
	}
	rate := make([]float64, len(state))
	s.realRate()(rate, state)
	return rate, nil
}

func (s *System) checked(state []float64) ([]float64, error) {
	if s.complete != nil {
		state = s.complete(state)
	}
	if len(state) != len(s.variables) || !finite(state...) {
		return nil, fmt.Errorf("a state needs a finite value for each of %v, not %v", s.variables, state)
	}
	return slices.Clone(state), nil
}

func finite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
}

func (s *System) realRate() func(dst, state []float64) {
	in, out := make([]complex128, len(s.variables)), make([]complex128, len(s.variables))
	return func(dst, state []float64) {
		for i, x := range state {
			in[i] = complex(x, 0)
		}
		s.rate(out, in)
		for i, z := range out {
			dst[i] = real(z)
		}
	}
}

// jacobian uses f(x + ih) = f(x) + ih f'(x) + O(h²), in which nothing cancels.
func (s *System) jacobian(state []float64) *mat.Dense {
	const h = 1e-100
	n := len(state)
	in, out, jacobian := make([]complex128, n), make([]complex128, n), mat.NewDense(n, n, nil)
	for column := range n {
		for i, x := range state {
			in[i] = complex(x, 0)
		}
		in[column] += h * 1i
		s.rate(out, in)
		for row, z := range out {
			jacobian.Set(row, column, imag(z)/h)
		}
	}
	return jacobian
}

// Orbit integrates from a start, and returns the states at the times 0, interval, …, count·interval.
// Each step keeps its relative error below 1e-10. If the orbit blows up or is so stiff that it would
// take more than a few seconds, Orbit returns the states so far with an error.
func (s *System) Orbit(start []float64, interval float64, count int) ([][]float64, error) {
	const tolerance = 1e-10
	spareSteps := 2_000_000 / len(s.variables)
	state, err := s.checked(start)
	if err != nil {
		return nil, err
	}
	if !(interval > 0) || !finite(interval) || count < 0 {
		return nil, errors.New("an orbit needs a positive interval and a count from 0 up")
	}
	stepper := newStepper(s)
	whole, halves := make([]float64, len(state)), make([]float64, len(state))
	orbit, step, left := [][]float64{slices.Clone(state)}, interval, interval
	for steps := 0; len(orbit) <= count; steps++ {
		if steps > spareSteps+len(orbit) || step < 1e-14*interval {
			return orbit, fmt.Errorf("after t = %.6g the orbit blows up, or needs too many steps to follow", float64(len(orbit)-1)*interval)
		}
		h := min(step, left)
		stepper.advance(whole, state, h)
		stepper.advance(halves, state, h/2)
		stepper.advance(halves, halves, h/2)
		excess := 0.0
		for i := range whole {
			excess = max(excess, math.Abs(whole[i]-halves[i])/15/(tolerance*(math.Abs(state[i])+math.Abs(halves[i]))+s.absTolerance))
		}
		if !(excess <= 1) {
			step = h / 2
			continue
		}
		copy(state, halves)
		step = max(step, h*min(2, 0.8*math.Pow(excess, -0.2)))
		if left -= h; left <= 0 {
			orbit, left = append(orbit, slices.Clone(state)), interval
		}
	}
	return orbit, nil
}

// stepper is the classical Runge-Kutta method.
type stepper struct {
	rate              func(dst, state []float64)
	slope, trial, sum []float64
}

func newStepper(s *System) *stepper {
	n := len(s.variables)
	return &stepper{s.realRate(), make([]float64, n), make([]float64, n), make([]float64, n)}
}

func (s *stepper) advance(dst, state []float64, h float64) {
	copy(s.trial, state)
	copy(s.sum, state)
	for _, stage := range [4]struct{ weight, next float64 }{{1, 0.5}, {2, 0.5}, {2, 1}, {1, 0}} {
		s.rate(s.slope, s.trial)
		floats.AddScaled(s.sum, h*stage.weight/6, s.slope)
		floats.AddScaledTo(s.trial, state, h*stage.next, s.slope)
	}
	copy(dst, s.sum)
}
