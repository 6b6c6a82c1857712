package kinetics

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// inverse undoes a Jacobian, on the fields that are free to move.
type inverse struct {
	free []int
	// rows and columns scale the matrix, so that no field's unit and no equation's speed matters.
	rows, columns []float64
	scaled        mat.Dense
}

// invert gives the pseudo-inverse of a singular Jacobian, whose steps lead to a line of fixed points too.
func invert(jacobian *mat.Dense, state []float64, free []int) (_ *inverse, ok bool) {
	const singular = 1e-12
	size := len(free)
	inv, m := &inverse{free: free, rows: make([]float64, size), columns: make([]float64, size)}, mat.NewDense(size, size, nil)
	for i, field := range free {
		row := m.RawRowView(i)
		for j, other := range free {
			inv.columns[j] = cmp.Or(math.Abs(state[other]), 1)
			row[j] = jacobian.At(field, other) * inv.columns[j]
		}
		inv.rows[i] = 1 / cmp.Or(floats.Norm(row, math.Inf(1)), 1)
		floats.Scale(inv.rows[i], row)
	}
	for j := range free {
		column := mat.Col(nil, j, m)
		// A faint column is raised only so far: the shortest step should not lean on a field that hardly matters.
		factor := max(1, 0.01/cmp.Or(floats.Norm(column, math.Inf(1)), 1))
		floats.Scale(factor, column)
		m.SetCol(j, column)
		inv.columns[j] *= factor
	}
	if !isFinite(m.RawMatrix().Data...) {
		return nil, false
	}
	if inv.scaled.Inverse(m) == nil && inv.scaled.Norm(1) < 1/singular {
		return inv, true
	}
	var svd mat.SVD
	if !svd.Factorize(m, mat.SVDThin) {
		return nil, false
	}
	inv.scaled = *mat.NewDense(size, size, nil)
	if rank := svd.Rank(singular); rank > 0 {
		svd.SolveTo(&inv.scaled, mat.NewDiagDense(size, slices.Repeat([]float64{1}, size)), rank)
	}
	return inv, true
}

// times returns the change of the fields that makes such a change of the rates.
func (inv *inverse) times(rates []float64) []float64 {
	change := make([]float64, len(rates))
	for i, field := range inv.free {
		for j, other := range inv.free {
			change[field] += inv.columns[i] * inv.scaled.At(i, j) * inv.rows[j] * rates[other]
		}
	}
	return change
}

// moving lists the fields apart from those that rest at 0, as an absent species does.
func moving(state, rates []float64) (fields []int) {
	for field := range state {
		if state[field] != 0 || rates[field] != 0 {
			fields = append(fields, field)
		}
	}
	return fields
}

// newton returns the fixed point that a guess leads to, or nil. With perHead it solves for each rate over its field,
// so that it cannot slide to a point where a species is absent.
func (s *search) newton(state []float64, perHead bool) []float64 {
	const iterations = 150 // A triple root gains a digit in six.
	rates := s.rates(state)
	for range iterations {
		s.spare--
		free := moving(state, rates)
		if free == nil {
			break
		}
		jacobian := s.jacobian.At(s.point(state))
		for i, x := range state {
			if perHead && x != 0 {
				jacobian.Set(i, i, jacobian.At(i, i)-rates[i]/x)
			}
		}
		inv, ok := invert(jacobian, state, free)
		if !ok {
			break
		}
		next, nextRates := s.step(inv, state, rates, perHead)
		if next == nil || slices.Equal(next, state) {
			break
		}
		state, rates = next, nextRates
	}
	if !s.isFixed(state) {
		state = s.withZeros(state)
	}
	if floats.Norm(state, math.Inf(1)) > math.MaxFloat32 || !s.isFixed(state) {
		return nil
	}
	for i, x := range state {
		state[i] = cmp.Or(x, 0) // Not -0.
	}
	return state
}

// shortened prefers 1 to 0.999998, where rounding cannot tell which is the fixed point.
func (s *System) shortened(state []float64) []float64 {
	short := make([]float64, len(state))
	for i, x := range state {
		short[i], _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 4, 64), 64) // It has just been a number.
	}
	if s.isFixed(short) && s.isSame(state, short) {
		return short
	}
	return state
}

// step shortens Newton's step until the next would be shorter than the whole of this one. That test, unlike one on
// the rates, does not depend on the equations' speeds. It returns nil if no step passes.
func (s *System) step(inv *inverse, state, rates []float64, perHead bool) (next, nextRates []float64) {
	whole := inv.times(rates)
	length := func(change []float64) (sum float64) {
		for i, x := range change {
			relative := x / cmp.Or(math.Abs(state[i])+math.Abs(whole[i]), 1)
			sum += relative * relative
		}
		return sum
	}
	next = make([]float64, len(state))
	for share := 1.0; share > 1e-6; share /= 4 {
		for i, x := range state {
			if next[i] = x - share*whole[i]; math.Abs(next[i]) < 1e-13*math.Abs(x) {
				next[i] = 0 // Nothing but rounding is left.
			}
		}
		nextRates = s.rates(next)
		left := slices.Clone(nextRates)
		for i, x := range state {
			if perHead && x != 0 && next[i] != 0 {
				left[i] *= x / next[i]
			}
		}
		if isFinite(left...) && length(inv.times(left)) < length(whole) {
			return next, nextRates
		}
	}
	return nil, nil
}

// withZeros sets the tiny fields to 0 if that gives a fixed point, and the same one: all at once, or else one by one.
func (s *search) withZeros(state []float64) []float64 {
	tiny := max(1e-5*s.smallest, 1e-12*floats.Norm(state, math.Inf(1)))
	for only := -1; only < len(state); only++ {
		zeroed := slices.Clone(state)
		for i, x := range state {
			if math.Abs(x) < tiny && (only < 0 || only == i) {
				zeroed[i] = 0
			}
		}
		if !slices.Equal(zeroed, state) && s.isFixed(zeroed) && (!s.isFixed(state) || s.isFixedBetween(state, zeroed)) {
			state = zeroed
		}
	}
	return state
}

// isFixedBetween avoids the middle, where a symmetric pair of fixed points often has a third.
func (s *System) isFixedBetween(a, b []float64) bool {
	between := make([]float64, len(a))
	for i := range a {
		between[i] = a[i] + (b[i]-a[i])/math.Phi
	}
	return s.isFixed(between)
}
