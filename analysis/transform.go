package analysis

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

// hasOnlyFactorsUpTo reports whether no prime factor of n, which is positive, exceeds largest.
func hasOnlyFactorsUpTo(largest, n int) bool {
	for factor := 2; factor <= largest && n > 1; factor++ {
		for n%factor == 0 {
			n /= factor
		}
	}
	return n == 1
}

// fastLength returns the first length that transforms quickly, going from n in steps of ±1.
func fastLength(n, step int) int {
	for !hasOnlyFactorsUpTo(5, n) {
		n += step
	}
	return n
}

// newTransform returns an in-place Fourier transform of length n. Gonum takes time n·p for a prime
// factor p, so other lengths become a convolution with a chirp (Bluestein).
func newTransform(n int) func(data []complex128) {
	if hasOnlyFactorsUpTo(61, n) {
		fft := fourier.NewCmplxFFT(n)
		return func(data []complex128) { fft.Coefficients(data, data) }
	}
	padded := fastLength(2*n, 1)
	fft := fourier.NewCmplxFFT(padded)
	chirp, kernel, work := make([]complex128, n), make([]complex128, padded), make([]complex128, padded)
	for i := range chirp {
		chirp[i] = cmplx.Rect(1, -math.Pi*float64(int64(i)*int64(i)%int64(2*n))/float64(n))
		kernel[i] = cmplx.Conj(chirp[i]) / complex(float64(padded), 0)
		kernel[(padded-i)%padded] = kernel[i]
	}
	fft.Coefficients(kernel, kernel)
	return func(data []complex128) {
		clear(work)
		for i, value := range data {
			work[i] = value * chirp[i]
		}
		fft.Coefficients(work, work)
		for i := range work {
			work[i] *= kernel[i]
		}
		fft.Sequence(work, work)
		for i := range data {
			data[i] = work[i] * chirp[i]
		}
	}
}

func squaredModulus(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
