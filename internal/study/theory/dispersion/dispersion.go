// Package dispersion finds how fast waves of each length grow about a uniform fixed point. A small wave
// exp(ikx) follows the matrix J − k²D, where J holds the derivatives by the fields and D those by their Laplacians.
package dispersion

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/lotka-sim/lotka/internal/study/theory/kinetics"
)

// Relation gives the growth of waves about one fixed point.
type Relation struct {
	Jacobian, Diffusion *mat.Dense
	// Uniform holds the eigenvalues at k = 0, the largest real part first, as the fixed point has them.
	Uniform []complex128
}

// Wave is the fastest growing disturbance with a wave number.
type Wave struct {
	K, Growth float64
	// Frequency is in cycles per unit of time.
	Frequency float64
}

// Length is infinite at k = 0.
func (w Wave) Length() float64 { return 2 * math.Pi / w.K }

// At takes the eigenvalue with the largest real part.
func (r Relation) At(k float64) Wave {
	z := r.Uniform[0]
	if k > 0 {
		var m mat.Dense
		m.Scale(-k*k, r.Diffusion)
		m.Add(&m, r.Jacobian)
		values := kinetics.Spectrum(&m)
		z = kinetics.Rounded(values[0], 1e-14*largest(slices.Concat(values, r.Uniform)))
		if math.Abs(imag(z)) < 1e-7*math.Abs(real(z)) {
			z = complex(real(z), 0) // Rounding splits a double eigenvalue by its square root.
		}
	}
	return Wave{k, real(z), math.Abs(imag(z)) / (2 * math.Pi)}
}

func largest(values []complex128) (size float64) {
	for _, z := range values {
		size = max(size, cmplx.Abs(z))
	}
	return size
}

// scales returns the least and the greatest rate in a matrix, or ones if it is 0. It goes by the eigenvalues
// and the diagonal if it can, since the fields' units change the other entries.
func scales(m *mat.Dense) (least, greatest float64) {
	var sizes []float64
	for i, z := range kinetics.Spectrum(m) {
		sizes = append(sizes, cmplx.Abs(z), math.Abs(m.At(i, i)))
	}
	if slices.Max(sizes) == 0 {
		for _, entry := range m.RawMatrix().Data {
			sizes = append(sizes, math.Abs(entry))
		}
	}
	if greatest = slices.Max(sizes); greatest == 0 {
		return 1, 1
	}
	return slices.Min(slices.DeleteFunc(sizes, func(size float64) bool { return size < 1e-13*greatest })), greatest
}

// Scale returns a wave number at which diffusion rivals the reactions.
func (r Relation) Scale() float64 {
	_, rate := scales(r.Jacobian)
	_, diffusion := scales(r.Diffusion)
	return math.Sqrt(rate / diffusion)
}
