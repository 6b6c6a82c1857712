package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// cosinePowers returns the squared coefficients from 1 up of the orthonormal DCT-II. It leaves out
// the first few samples where that makes the transform fast.
func cosinePowers(series []float64) []float64 {
	n := fastLength(len(series), -1)
	mirrored := slices.Concat(series[len(series)-n:], make([]float64, n))
	for i := range n {
		mirrored[2*n-1-i] = mirrored[i]
	}
	powers := make([]float64, n-1)
	for k, coefficient := range fourier.NewFFT(2*n).Coefficients(nil, mirrored)[1:n] {
		powers[k] = squaredModulus(coefficient) / float64(2*n)
	}
	return powers
}

// medianMode returns the number of cosine modes that hold half the power.
func medianMode(powers []float64) (modes int) {
	for left := floats.Sum(powers) / 2; left > 0 && modes < len(powers); modes++ {
		left -= powers[modes]
	}
	return modes
}

// periodOf returns the period in samples of a cycle that holds far more power than the slow modes,
// or 0. It needs six cycles.
func periodOf(powers []float64) int {
	const contrast = 8
	median := medianMode(powers)
	band := median / 4
	if band < 3 || median+band > len(powers) || floats.Sum(powers[median-band:median+band]) <= contrast*floats.Sum(powers[:2*band]) {
		return 0
	}
	return int(math.Round(2 * float64(len(powers)+1) / float64(median)))
}

// withoutCycle averages twice over a period, which also removes a cycle that is only near it.
func withoutCycle(series []float64, period int) []float64 {
	return movingAverage(movingAverage(series, period), period)
}

// movingAverage returns the mean of every width samples in a row.
func movingAverage(series []float64, width int) []float64 {
	sums := make([]float64, len(series)+1)
	floats.CumSum(sums[1:], series)
	for i := range len(sums) - width {
		sums[i] = (sums[i+width] - sums[i]) / float64(width)
	}
	return sums[:len(sums)-width]
}
