package analysis

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Moments describes a steady series. The errors allow for correlation in time, oscillation included.
//
// No error is given for fewer than 10 samples, for a series that still drifts, or for one that spans
// only a few correlation times. The variance and the deviation need about 40 of those for theirs:
// a shorter series that happens to be quiet would get a small value with a small error.
type Moments struct {
	// Mean is the plain average.
	Mean Estimate
	// Variance is the mean squared deviation from that average, plus the variance of the average,
	// which those deviations miss. Without an error of the mean it is the plain sample variance.
	// StdDev is its square root.
	Variance, StdDev Estimate
	// CorrelationTime is τ = 1/2 + Σ ρ(t), in samples, so that n samples fix the mean as well as n/2τ
	// independent ones. An oscillation can bring it below 1/2. It is NaN for a constant series.
	CorrelationTime Estimate
}

// The lengths that errors need, in samples and in correlation times.
const (
	fewestSamples  = 10
	timesForMean   = 4.5
	timesForSpread = 40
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
	times := correlationTimes(series)
	steady := len(series) >= fewestSamples && times >= timesForMean && relaxation(series) < len(series)/2
	// What the deviations miss is a guess once it nears what they show.
	if m.Variance.Value = seen + min(noise.variance, seen/2); !steady {
		m.Variance.Value = seen + seen/float64(len(series)-1)
	}
	m.StdDev.Value, m.CorrelationTime.Value = math.Sqrt(m.Variance.Value), noise.power/(2*m.Variance.Value)
	if !steady {
		return m
	}
	ofSquares := measureSlowNoise(centred(squares), false)
	// Few slow modes are often quiet by chance. An amplitude also has rare deep dips, which they miss.
	m.Mean.Error = noise.deviation * (1 + 0.06*noise.slowShare)
	if noise.oscillates {
		m.Mean.Error = noise.deviation * (1 + 0.65*noise.slowShare)
		ofSquares.deviation *= 1 + 0.13*ofSquares.slowShare
	}
	if min(times, 1.5*float64(len(series))) < timesForSpread {
		return m
	}
	// Both of these are skewed upwards, which a symmetric error must cover. And a series that only
	// just spans enough correlation times may be a shorter one that happens to be quiet.
	widened := func(relative float64) float64 {
		return math.Hypot(relative*(1+min(relative, 0.5)/2), math.Pow(0.88*timesForSpread/times, 4))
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
