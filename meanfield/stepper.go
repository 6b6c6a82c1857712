package meanfield

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// highestOrder is the most substeps of a step. Beyond it the extrapolation magnifies rounding too much.
const highestOrder = 8

// stepper follows the logarithms of a network's variables, which makes errors relative and keeps
// the variables positive. It extrapolates the linearly implicit Euler method, so stiff equations
// take long steps too. With f the rates of the logarithms, and J their Jacobian at the step's start:
//
//	for k = 1, 2, …
//		growth = 0
//		k times: growth += (1 − J h/k)⁻¹ f(x · exp(growth)) h/k
//		extrapolate the growths so far to k = ∞, and stop once the last two orders agree
//	x *= exp(growth)
type stepper struct {
	now, trial      *point
	tolerance, step float64
	// Nothing decays before the time brief, so what is gained by then dwarfs the errors of earlier steps.
	time, brief float64
	// spare is the number of steps left, besides those that end a call of advance.
	spare int
	// twin[i] is a variable that equals variable i by symmetry. It is copied, since an unstable
	// orbit would magnify the least difference in rounding.
	twin []int

	units                    []wide
	slope, growth, increment []float64
	// table holds the newest growth of each order.
	table [highestOrder][]float64
	// speeds and trialSpeeds hold the size of each term in each rate of a logarithm.
	speeds, trialSpeeds []float64
	jacobian, factors   *mat.Dense
	pivots              []int
}

// newStepper takes the time after which the variables are first needed.
func newStepper(n *network, start []wide, first, tolerance float64) *stepper {
	const work = 20_000_000 // A few seconds.
	s := &stepper{
		now: n.at(start), trial: n.at(start), tolerance: tolerance, spare: work / (50 + len(n.terms) + n.size*n.size), twin: twins(n),
		slope: make([]float64, n.size), growth: make([]float64, n.size), increment: make([]float64, n.size),
		jacobian: mat.NewDense(n.size, n.size, nil), factors: mat.NewDense(n.size, n.size, nil), pivots: make([]int, n.size),
	}
	for i := range s.table {
		s.table[i] = make([]float64, n.size)
	}
	if _, total := n.rateRange(); n.shares {
		s.brief = min(first, 1/total) / 100
		s.leaveZero(widen(tolerance).times(widen(s.brief)))
	}
	s.speeds = speeds(nil, s.now)
	s.step = min(first, 0.1/slices.Max(s.speeds))
	return s
}

func twins(n *network) []int {
	twin := sequence(n.size)
	for range n.size {
		for _, symmetry := range n.symmetries {
			for i, j := range symmetry {
				lowest := min(twin[i], twin[j])
				twin[i], twin[j] = lowest, lowest
			}
		}
	}
	return twin
}

// leaveZero raises each variable to what it gains in an instant, since 0 has no logarithm. At time
// t the relative error of that is instant/t. What nothing can make stays exactly 0.
func (s *stepper) leaveZero(instant wide) {
	for range s.now.size {
		gains, _ := s.now.gainsAndLosses()
		for i, twin := range s.twin {
			if gained := gains[twin].times(instant).normal(); gained.log() > s.now.values[i].log() {
				s.now.values[i] = gained
			}
		}
		s.now.update()
	}
}

// speeds is never empty.
func speeds(dst []float64, p *point) []float64 {
	dst = append(dst[:0], 0)
	for i, flux := range p.fluxes {
		for _, change := range p.terms[i].changes {
			speed := 0.0
			if !flux.isZero() {
				speed = flux.over(p.values[change.variable]).float()
			}
			dst = append(dst, speed)
		}
	}
	return dst
}

func (s *stepper) advance(span float64) error {
	for done := 0.0; done < span; s.spare-- {
		if s.spare < 0 || !(s.step > 0) {
			return errors.New("needs too many steps to follow, and ends there")
		}
		h := min(s.step, span-done)
		ok, factor := s.try(h)
		if !ok {
			s.step = h * factor
			continue
		}
		s.now, s.trial, s.speeds, s.trialSpeeds = s.trial, s.now, s.trialSpeeds, s.speeds
		if slices.ContainsFunc(s.now.variables(), func(x wide) bool { return !finite(x.float()) }) {
			return errors.New("blows up, and ends there")
		}
		if s.time += h; h == span-done {
			s.step = max(s.step, h*factor)
			break
		}
		s.step, done = h*factor, done+h
	}
	return nil
}

// try puts the end of a step in trial, if the step is good. factor scales h for the next try.
func (s *stepper) try(h float64) (ok bool, factor float64) {
	s.units = s.now.units(s.units)
	s.now.rates(s.slope, s.units)
	stiff := h*slices.Max(s.speeds) > 0.5
	if stiff {
		s.findJacobian()
	}
	order, excess, tolerance := 0, math.Inf(1), min(s.tolerance*max(1, s.brief/(s.time+h)), 1e-3)
	for order < highestOrder && excess > 1 {
		order++
		if !s.euler(h, order, stiff) {
			return false, 0.25
		}
		excess = s.extrapolate(order, tolerance)
	}
	if factor = min(max(0.85*math.Pow(excess, -1/float64(order)), 0.2), 4); !(excess <= 1) {
		return false, factor
	}
	s.grow(s.growth)
	s.now.confine(s.trial.variables())
	s.trial.update()
	// A term that wakes up late in a long step, as at the end of a trough, escapes the estimate of the error.
	s.trialSpeeds = speeds(s.trialSpeeds, s.trial)
	for i, speed := range s.trialSpeeds {
		if !(speed <= 8*s.speeds[i] || h*speed <= s.tolerance) {
			return false, 0.4
		}
	}
	return true, max(factor, 1+0.2*float64(highestOrder-1-order))
}

func (s *stepper) findJacobian() {
	s.jacobian.Zero()
	s.now.derivatives(s.now.variables(), func(row weighted, column int, part wide) {
		addTo(s.jacobian, row.variable, column, part.over(s.units[row.variable]).float())
	})
	for i, slope := range s.slope {
		addTo(s.jacobian, i, i, -slope)
	}
}

// grow sets the variables of trial to those of now, times exp(growth).
func (s *stepper) grow(growth []float64) {
	for i, twin := range s.twin {
		s.trial.values[i] = s.now.values[twin].timesExp(growth[twin])
	}
}

// euler sets growth by so many substeps. Unless the step is stiff, it takes J to be 0.
func (s *stepper) euler(h float64, substeps int, stiff bool) (ok bool) {
	h /= float64(substeps)
	if stiff {
		s.factors.Scale(-h, s.jacobian)
		for i := range s.slope {
			addTo(s.factors, i, i, 1)
		}
		if !lapack64.Getrf(s.factors.RawMatrix(), s.pivots) {
			return false
		}
	}
	clear(s.growth)
	copy(s.increment, s.slope)
	for substep := range substeps {
		if substep > 0 {
			s.grow(s.growth)
			s.trial.update()
			s.units = s.trial.units(s.units)
			s.trial.rates(s.increment, s.units)
		}
		if stiff {
			lapack64.Getrs(blas.NoTrans, s.factors.RawMatrix(), blas64.General{Rows: len(s.slope), Cols: 1, Stride: 1, Data: s.increment}, s.pivots)
		}
		floats.AddScaled(s.growth, h, s.increment)
	}
	return finite(s.growth...)
}

// extrapolate raises growth to the order of its substeps by Neville's scheme, and returns its error in tolerances.
func (s *stepper) extrapolate(substeps int, tolerance float64) (excess float64) {
	for i, growth := range s.growth {
		correction := math.Inf(1)
		for order := 1; order < substeps; order++ {
			correction = (growth - s.table[order-1][i]) * float64(substeps-order) / float64(order)
			s.table[order-1][i], growth = growth, growth+correction
		}
		s.table[substeps-1][i], s.growth[i] = growth, growth
		// Far below what a float64 shows, the rounding of a huge growth would keep the steps short for ever.
		depth := min(max(1, s.now.values[i].exponent/-1500), 1000)
		excess = max(excess, math.Abs(correction)/(tolerance*depth*depth+1e-14*math.Abs(growth)))
	}
	return excess
}
