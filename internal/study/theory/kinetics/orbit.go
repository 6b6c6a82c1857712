package kinetics

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// Orbit returns each field at the times 0, interval, …, count·interval. The warnings say why it ends early, and
// from when a second, coarser integration disagrees with it.
func (s *System) Orbit(ctx context.Context, start []float64, interval float64, count int) (columns [][]float64, warnings []string, err error) {
	const agreement, comparisons = 1e-3, 64
	spare := 600_000 / (2 + len(start)) // Some seconds.
	fine, coarse := &stepper{System: s, state: start, tolerance: 1e-11, spare: spare}, &stepper{System: s, state: start, tolerance: 1e-9, spare: spare}
	columns, reach := make([][]float64, len(start)), make([]float64, len(start))
	for row, agreed := 0, 0; ctx.Err() == nil; row++ {
		for i, x := range fine.state {
			columns[i], reach[i] = append(columns[i], x), max(reach[i], math.Abs(x))
		}
		if warnings == nil && (row-agreed > count/comparisons || row == count) {
			drifted := coarse.advance(float64(row-agreed)*interval) != nil
			for i, x := range fine.state {
				drifted = drifted || math.Abs(x-coarse.state[i]) > agreement*reach[i]
			}
			if drifted {
				warnings = append(warnings, fmt.Sprintf("after t = %.6g the orbit may have drifted, as in chaos: trust its shape from there on, but not its values", float64(agreed)*interval))
			}
			agreed = row
		}
		if row == count {
			break
		}
		if err := fine.advance(interval); err != nil {
			return columns, append(warnings, fmt.Sprintf("after t = %.6g the orbit %v, and ends there", float64(row)*interval, err)), nil
		}
	}
	return columns, warnings, ctx.Err()
}

// stepper extrapolates the linearly implicit Euler method, so that stiff equations take long steps too:
//
//	for k = 1 … order
//		change[k] = 0
//		k times: change[k] += (1 − J h/k)⁻¹ f(state + change[k]) h/k
//	state += the changes extrapolated to k = ∞
//
// Errors are relative to each field, so a species comes back from a deep trough at the right time.
type stepper struct {
	*System
	state           []float64
	tolerance, step float64
	// spare is the number of steps left, besides those that end a call of advance.
	spare int
}

const (
	order = 7
	// negligible is an error too near the end of the floats to control.
	negligible = 1e-300
)

func (s *stepper) advance(span float64) error {
	for left := span; left > 0; s.spare-- {
		switch {
		case floats.Norm(s.state, math.Inf(1)) > math.MaxFloat32:
			return errors.New("blows up")
		case !isFinite(s.rates(s.state)...):
			return errors.New("is where the equations have no value")
		case s.spare < 0:
			return errors.New("needs too many steps to follow")
		}
		h := min(cmp.Or(s.step, span), left)
		next, excess := s.try(h)
		factor := min(max(0.8*math.Pow(excess, -1.0/order), 0.1), 4)
		switch {
		case excess > 1 && h < negligible:
			return errors.New("comes to where the equations have no value")
		case excess > 1:
			s.step = h * factor
		case h == left:
			s.state, s.step = next, max(s.step, h*factor)
			return nil
		default:
			s.state, s.step, left = next, h*factor, left-h
		}
	}
	return nil
}

// try returns the end of a step, and its error in tolerances.
func (s *stepper) try(h float64) (next []float64, excess float64) {
	rates, jacobian := s.rates(s.state), s.jacobian.At(s.point(s.state))
	// Any matrix keeps the order. Without the column of a field that rests at 0, no pivot can stir it.
	jacobian.Apply(func(_, j int, x float64) float64 {
		if !isFinite(x) || s.state[j] == 0 && rates[j] == 0 {
			return 0
		}
		return x
	}, jacobian)
	var changes [order][]float64
	for k := range changes {
		changes[k] = s.euler(jacobian, rates, h/float64(k+1), k+1)
		// Neville's scheme, which leaves the highest order first.
		for j := k - 1; j >= 0; j-- {
			for i, finer := range changes[j+1] {
				changes[j][i] = finer + (finer-changes[j][i])*float64(j+1)/float64(k-j)
			}
		}
	}
	next = floats.AddTo(make([]float64, len(rates)), s.state, changes[0])
	if !isFinite(next...) {
		return nil, math.Inf(1)
	}
	for i, noise := range s.noise(s.state) {
		allowed := s.tolerance*max(math.Abs(s.state[i]), math.Abs(next[i])) + negligible
		if isFinite(noise) {
			allowed += 10 * noise * h / (1 + h*math.Abs(jacobian.At(i, i)))
		}
		excess = max(excess, math.Abs(changes[0][i]-changes[1][i])/allowed)
	}
	return next, excess
}

// euler returns the change in so many substeps of length h. It is NaN if they cannot be taken.
func (s *stepper) euler(jacobian *mat.Dense, rates []float64, h float64, substeps int) []float64 {
	size := len(rates)
	var factors mat.Dense
	factors.Scale(-h, jacobian)
	for i := range size {
		factors.Set(i, i, 1+factors.At(i, i))
	}
	pivots, change, state := make([]int, size), make([]float64, size), make([]float64, size)
	if !lapack64.Getrf(factors.RawMatrix(), pivots) {
		return slices.Repeat([]float64{math.NaN()}, size)
	}
	rates = slices.Clone(rates)
	for substep := range substeps {
		if substep > 0 {
			rates = s.rates(floats.AddTo(state, s.state, change))
		}
		lapack64.Getrs(blas.NoTrans, factors.RawMatrix(), blas64.General{Rows: size, Cols: 1, Stride: 1, Data: rates}, pivots)
		floats.AddScaled(change, h, rates)
	}
	return change
}
