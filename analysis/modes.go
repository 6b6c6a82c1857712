package analysis

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// cosinePowers returns the squared coefficients from 1 up of the orthonormal DCT-II. It leaves out
// the first few samples where that makes the transform fast.
func cosinePowers(series []float64) []float64 {
	n := fastLength(len(series), -1)
	// With the even samples first and the odd ones backwards, one transform of length n serves (Makhoul, 1980).
	reordered := make([]float64, n)
	for i, value := range series[len(series)-n:] {
		if i%2 == 0 {
			reordered[i/2] = value
		} else {
			reordered[n-1-i/2] = value
		}
	}
	powers, turn := make([]float64, n-1), cmplx.Rect(1, -math.Pi/float64(2*n))
	phase := turn
	for k, coefficient := range fourier.NewFFT(n).Coefficients(nil, reordered)[1:] {
		coefficient, phase = coefficient*phase, phase*turn
		powers[n-2-k] = 2 * imag(coefficient) * imag(coefficient) / float64(n)
		powers[k] = 2 * real(coefficient) * real(coefficient) / float64(n)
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
	return sumsOf(series).averages(make([]float64, len(series)), width)
}

// runningSums holds the sum of the samples before each, and of all.
type runningSums []float64

func sumsOf(series []float64) runningSums {
	sums := make([]float64, len(series)+1)
	floats.CumSum(sums[1:], series)
	return sums
}

// averages is movingAverage, in room for the whole series.
func (s runningSums) averages(room []float64, width int) []float64 {
	averages := floats.SubTo(room[:len(s)-width], s[width:], s[:len(s)-width])
	floats.Scale(1/float64(width), averages)
	return averages
}
