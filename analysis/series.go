package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Mean returns the time average of a series. Its error allows for correlation in time, oscillation
// included: it is √(S/n), where S is the mean power of the slowest cosine modes. A series shorter
// than about 50 correlation times gets too small an error.
func Mean(series []float64) Estimate {
	if len(series) == 0 {
		return unknown()
	}
	power, _ := slowPower(series)
	return Estimate{stat.Mean(series, nil), math.Sqrt(power / float64(len(series)))}
}

// Variance returns the variance of a series: the [Mean] of its squared deviations, plus the squared
// error of its mean, which those deviations miss.
func Variance(series []float64) Estimate {
	squares := centred(series)
	floats.Mul(squares, squares)
	variance, meanError := Mean(squares), Mean(series).Error
	variance.Value += meanError * meanError
	return variance
}

// StdDev returns the square root of the [Variance].
func StdDev(series []float64) Estimate {
	variance := Variance(series)
	if variance.Value == 0 {
		return variance
	}
	deviation := math.Sqrt(variance.Value)
	return Estimate{deviation, variance.Error / (2 * deviation)}
}

// CorrelationTime returns the integrated autocorrelation time τ = 1/2 + Σ ρ(t), in samples, so that
// n samples fix the mean as well as n/2τ independent ones. An oscillation can bring it below 1/2.
// It is NaN for a constant series.
func CorrelationTime(series []float64) Estimate {
	if len(series) < 2 {
		return unknown()
	}
	power, modes := slowPower(series)
	time := power / (2 * stat.Variance(centred(series), nil))
	return Estimate{time, time * math.Sqrt(2/float64(modes))}
}

// slowPower estimates the spectral density at frequency zero, as the mean square of the first few
// coefficients of the cosine transform. Those are nearly independent and Gaussian.
func slowPower(series []float64) (power float64, modes int) {
	const fewestModes = 8
	if len(series) < 2 {
		return math.NaN(), 0
	}
	powers := cosinePowers(series[len(series)-fastLength(len(series), -1):])
	sums := floats.CumSum(powers, powers)
	meanOf := func(modes int) float64 { return sums[modes-1] / float64(modes) }

	// The spectrum is flat well below its median frequency, whether that marks a decay or a cycle.
	median, _ := slices.BinarySearch(sums, sums[len(sums)-1]/2)
	modes = min(median/3, int(0.4*math.Pow(float64(len(series)), 2.0/3)))
	modes = min(max(modes, fewestModes), len(sums))

	// A weak but slow process shows as a significant excess in the first modes.
	for fewer := modes / 2; fewer >= fewestModes; fewer /= 2 {
		spread := math.Sqrt(2/float64(fewer) - 2/float64(modes))
		if meanOf(fewer) > meanOf(modes)*(1+3*spread) {
			modes = fewer
		}
	}
	return meanOf(modes), modes
}

// cosinePowers returns the squared coefficients 1 to n−1 of the orthonormal DCT-II.
func cosinePowers(series []float64) []float64 {
	n := len(series)
	mirrored := slices.Concat(centred(series), make([]float64, n))
	for i := range n {
		mirrored[2*n-1-i] = mirrored[i]
	}
	powers := make([]float64, n-1)
	for k, coefficient := range fourier.NewFFT(2*n).Coefficients(nil, mirrored)[1:n] {
		powers[k] = squaredModulus(coefficient) / float64(2*n)
	}
	return powers
}

// Autocorrelation returns ρ(t) = Σ δx(s) δx(s+t) / Σ δx(s)² for t from 0 to maxLag, or to the end
// of the series. It is NaN for a constant series.
func Autocorrelation(series []float64, maxLag int) []float64 {
	lags := min(maxLag, len(series)-1) + 1
	if lags < 1 {
		return nil
	}
	padded := make([]float64, fastLength(len(series)+lags, 1))
	copy(padded, centred(series))
	fft := fourier.NewFFT(len(padded))
	coefficients := fft.Coefficients(nil, padded)
	for k, coefficient := range coefficients {
		coefficients[k] = complex(squaredModulus(coefficient), 0)
	}
	sums := fft.Sequence(padded, coefficients)
	return floats.ScaleTo(make([]float64, lags), 1/sums[0], sums[:lags])
}

// BurnIn returns the number of samples to drop before a series is steady: the cut that minimises
// variance/length of what is left (the marginal standard error rule). It is at most half the
// length, and a result near that says that the series has not settled.
func BurnIn(series []float64) int {
	best, lowest := 0, math.Inf(1)
	var mean, squares float64
	for cut := len(series) - 1; cut >= 0; cut-- {
		kept, step := float64(len(series)-cut), series[cut]-mean
		mean += step / kept
		squares += step * (series[cut] - mean)
		if score := squares / (kept * kept); cut <= len(series)/2 && score <= lowest {
			best, lowest = cut, score
		}
	}
	return best
}
