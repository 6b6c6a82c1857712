package kinetics

import (
	"cmp"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/lotka-sim/lotka/internal/core/model"
)

// errorsOf returns how far rounding may have left each field from a fixed point. That is far at a multiple root.
func (s *System) errorsOf(state []float64) []float64 {
	errors, noise := make([]float64, len(state)), s.noise(state)
	free := moving(state, noise)
	if free == nil {
		return errors
	}
	inv, ok := invert(s.jacobian.At(s.point(state)), state, free)
	if !ok {
		return errors
	}
	inv.scaled.Apply(func(_, _ int, x float64) float64 { return math.Abs(x) }, &inv.scaled)
	for i, x := range inv.times(noise) {
		errors[i] = min(2*x, 1e-4*math.Abs(state[i]))
	}
	return errors
}

// measure returns a matrix at a state, and the doubt that rounding and the state's errors leave in each entry.
func (s *System) measure(m model.Matrix, state, errors []float64) (values, doubts *mat.Dense) {
	values, doubts = m.At(s.point(state)), mat.NewDense(len(m), len(m), nil)
	var nearby []*mat.Dense
	for field, shift := range errors {
		moved := slices.Clone(state)
		moved[field] += shift
		nearby = append(nearby, m.At(s.point(moved)))
	}
	for i, row := range m {
		for j, entry := range row {
			_, size := sized(entry, s.point(state))
			doubt := rounding * size
			for _, near := range nearby {
				doubt += math.Abs(near.At(i, j) - values.At(i, j))
			}
			if !isFinite(doubt) {
				continue
			}
			if doubts.Set(i, j, doubt); math.Abs(values.At(i, j)) <= doubt {
				values.Set(i, j, 0)
			}
		}
	}
	return values, doubts
}

// eigenvalues returns those at a fixed point, the largest real part first, or NaNs where there is no derivative.
// A part is 0 if shaking the Jacobian within its doubts moves the eigenvalue about as far.
func (s *System) eigenvalues(state []float64) []complex128 {
	const shakes, margin = 4, 4
	jacobian, doubts := s.measure(s.jacobian, state, s.errorsOf(state))
	values, random := Spectrum(jacobian), rand.New(rand.NewPCG(1, 1))
	noise := make([]float64, len(values))
	for range shakes {
		var shaken mat.Dense
		shaken.Apply(func(i, j int, x float64) float64 { return x + random.NormFloat64()*doubts.At(i, j) }, jacobian)
		moved := Spectrum(&shaken)
		for i, z := range values {
			nearest := math.Inf(1)
			for _, w := range moved {
				nearest = min(nearest, cmplx.Abs(w-z))
			}
			noise[i] = max(noise[i], margin*nearest)
		}
	}
	for i, z := range values {
		values[i] = Rounded(z, noise[i])
	}
	slices.SortFunc(values, byGrowth)
	return values
}

// Spectrum returns a matrix's eigenvalues, the largest real part first. They are NaN unless it is finite.
func Spectrum(m *mat.Dense) []complex128 {
	var eigen mat.Eigen
	if !isFinite(mat.Sum(m)) || !eigen.Factorize(m, mat.EigenNone) {
		return slices.Repeat([]complex128{cmplx.NaN()}, m.RawMatrix().Rows)
	}
	values := eigen.Values(nil)
	slices.SortFunc(values, byGrowth)
	return values
}

// Rounded returns a number with 0 for each part that is within the noise.
func Rounded(z complex128, noise float64) complex128 {
	if math.Abs(real(z)) <= noise {
		z = complex(0, imag(z))
	}
	if math.Abs(imag(z)) <= noise {
		z = complex(real(z), 0)
	}
	return z
}

func byGrowth(a, b complex128) int {
	return cmp.Or(cmp.Compare(real(b), real(a)), cmp.Compare(imag(b), imag(a)))
}
