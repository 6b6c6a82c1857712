package analysis

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Moments describes a steady series. The errors allow for correlation in time, oscillation included.
//
// No error is given for fewer than 10 samples, for a series that still drifts, or for one that spans
// only a few correlation times. The variance and the deviation need about 30 of those for theirs:
// a shorter series that happens to be quiet would get a small value with a small error.
type Moments struct {
	// Mean is the plain average.
	Mean Estimate
	// Variance is the mean squared deviation from that average, plus the variance of the average,
	// which those deviations miss. StdDev is its square root.
	Variance, StdDev Estimate
	// CorrelationTime is τ = 1/2 + Σ ρ(t), in samples, so that n samples fix the mean as well as n/2τ
	// independent ones. An oscillation can bring it below 1/2. It is NaN for a constant series.
	CorrelationTime Estimate
}

// The lengths that errors need, in samples and in correlation times.
const (
	fewestSamples  = 10
	timesForMean   = 4.5
	timesForSpread = 30
	// timesToCheck are used up in ruling out a slower series, so errors widen towards timesForSpread.
	timesToCheck = 26
)

// MomentsOf measures a series.
func MomentsOf(series []float64) Moments {
	m := Moments{unknown(), unknown(), unknown(), unknown()}
	if len(series) > 0 {
		m.Mean.Value = stat.Mean(series, nil)
	}
	if len(series) < 2 {
		return m
	}
	deviations := centred(series)
	squares := floats.MulTo(make([]float64, len(series)), deviations, deviations)
	seen := stat.Mean(squares, nil)
	if seen == 0 {
		return Moments{Mean: Estimate{Value: m.Mean.Value}, CorrelationTime: unknown()}
	}
	noise := measureSlowNoise(deviations, true)
	m.Variance.Value = seen + noise.variance
	m.StdDev.Value, m.CorrelationTime.Value = math.Sqrt(m.Variance.Value), noise.power/(2*m.Variance.Value)

	times := correlationTimes(series)
	if len(series) < fewestSamples || times < timesForMean || relaxation(series) == len(series)/2 {
		return m
	}
	ofSquares := measureSlowNoise(centred(squares), false)
	if noise.oscillates {
		// An amplitude has rare deep dips, which the few slow modes of a short series often miss.
		noise.deviation *= 1 + 0.35*noise.slowShare
		ofSquares.deviation *= 1 + 0.04*ofSquares.slowShare
	}
	m.Mean.Error = noise.deviation
	if min(times, 1.5*float64(len(series))) < timesForSpread {
		return m
	}
	// Both of these are skewed upwards, which a symmetric error must cover.
	widened := func(relative float64) float64 {
		return relative * (1 + min(relative, 0.5)/2) / math.Sqrt(1-timesToCheck/times)
	}
	m.CorrelationTime.Error = m.CorrelationTime.Value * widened(noise.spread)
	m.Variance.Error = m.Variance.Value * widened(math.Hypot(ofSquares.deviation, noise.variance*noise.spread)/seen)
	m.StdDev.Error = m.Variance.Error / (2 * m.StdDev.Value)
	return m
}

// Mean returns the time average of a series: see [Moments].
func Mean(series []float64) Estimate { return MomentsOf(series).Mean }

// Variance returns the variance of a series: see [Moments].
func Variance(series []float64) Estimate { return MomentsOf(series).Variance }

// StdDev returns the square root of the [Variance].
func StdDev(series []float64) Estimate { return MomentsOf(series).StdDev }

// CorrelationTime returns the integrated autocorrelation time, in samples: see [Moments].
func CorrelationTime(series []float64) Estimate { return MomentsOf(series).CorrelationTime }
