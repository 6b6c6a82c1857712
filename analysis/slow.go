package analysis

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// slowNoise is what the slowest cosine modes of a series say of the one that cannot be seen: the
// distance of its average from the true mean.
type slowNoise struct {
	// power is the spectral density at frequency zero, and spread its relative error.
	power, spread float64
	// variance is the likeliest square of that distance. deviation is its standard error, which is
	// wider since it allows for all the spectra that the modes do not rule out.
	variance, deviation float64
	// slowShare is the probability that some process lasts more than a fiftieth of the series.
	slowShare  float64
	oscillates bool
}

// The constants in this file are set so that the errors pass the tests of calibration_test.go.
const fewestModes, usualModes = 20, 48

// measureSlowNoise takes the deviations of at least two samples from their average. The level of an
// oscillation follows its amplitude, whose slow modes can hide in the noise: isLevel allows for that.
func measureSlowNoise(deviations []float64, isLevel bool) slowNoise {
	powers := cosinePowers(deviations)
	// The spectrum is flat well below its median, whether that marks a decay or a cycle.
	median := medianMode(powers)
	flatModes := min(median/3, int(0.4*math.Pow(float64(len(deviations)), 2.0/3)))
	period := periodOf(powers)
	if period == 0 {
		modes := min(max(fewestModes, min(3*median, usualModes), flatModes), len(powers))
		return fitSlowModes(powers[:modes], len(powers)+1, len(deviations), flatOdds(modes))
	}

	// The unfinished cycles at the ends would leak into every mode. Their effect on the average is
	// known, and is added apart.
	smoothed := withoutCycle(deviations, period)
	ends := stat.Mean(smoothed, nil)
	powers = cosinePowers(centred(smoothed))
	samples := len(powers) + 1
	powers = powers[:min(max(flatModes, min(samples/period, usualModes)), len(powers))]
	for k := range powers {
		angle := math.Pi * float64(k+1) / float64(2*samples)
		powers[k] /= math.Pow(math.Sin(float64(period)*angle)/(float64(period)*math.Sin(angle)), 4)
	}
	odds := flatOdds(len(powers))
	if isLevel {
		odds = flatOdds(30)
	}
	noise := fitSlowModes(powers, samples, len(deviations), odds)
	noise.variance, noise.deviation, noise.oscillates = noise.variance+ends*ends, math.Hypot(noise.deviation, ends), true
	return noise
}

// flatOdds is the prior weight of a flat spectrum. It grows with the modes that lie below the
// series' own time scale, since a second and far slower scale is the exception.
func flatOdds(modes int) float64 { return 0.65 * math.Pow(float64(min(modes, 64)), 2) }

// slowSpectrum is a candidate for the shape of the slow modes: a relaxation or a damped oscillator,
// above white noise.
type slowSpectrum struct {
	// rate is the relaxation's rate or the oscillator's angular frequency, times the series' length.
	rate float64
	// quality is 0 for a relaxation. Slope weighs noise on the oscillator's position against that on its speed.
	quality, slope float64
	floor          float64
}

// at returns the expected power of the cosine mode with an angular frequency, in the units of rate.
func (s slowSpectrum) at(omega float64) float64 {
	x := omega * omega / (s.rate * s.rate)
	if s.quality == 0 {
		return (1+2*math.Expm1(-s.rate)/(s.rate*(1+x)))/(1+x) + s.floor
	}
	return (1+s.slope*x)/((1-x)*(1-x)+x/(s.quality*s.quality)) + s.floor
}

// atMean returns the expected power of the average itself.
func (s slowSpectrum) atMean() float64 { return 1 + math.Expm1(-s.rate)/s.rate + s.floor }

// slowSpectra lists the candidates with their prior weights, for modes up to an angular frequency.
func slowSpectra(highest, flatOdds float64) (spectra []slowSpectrum, priors []float64) {
	spectra, priors = []slowSpectrum{{rate: 1e9}}, []float64{flatOdds}
	shapes := [][3]float64{{0, 0, 7}, {0.5, 0, 1}, {1, 0, 1}, {2, 0, 1}, {4, 0, 1}, {1, 4, 1}, {2, 1, 1}, {2, 4, 1}}
	for rate := 0.6; rate < 2*highest; rate *= 1.5 {
		for _, shape := range shapes {
			for _, floor := range [][2]float64{{0, 3}, {0.01, 1}, {0.1, 1}} {
				spectra, priors = append(spectra, slowSpectrum{rate, shape[0], shape[1], floor[0]}), append(priors, shape[2]*floor[1])
			}
		}
	}
	return spectra, priors
}

// fitSlowModes weighs each candidate by the likelihood of the powers, which are those of independent
// Gaussians. They come from a transform of so many samples, and the average is over length of them.
func fitSlowModes(powers []float64, samples, length int, flatOdds float64) slowNoise {
	if sum := floats.Sum(powers); !(sum > 0) || math.IsInf(sum, 0) {
		none := 0 * sum // NaN unless the series is constant.
		return slowNoise{power: none, variance: none, deviation: none}
	}
	type band struct{ omega, modes, power float64 }
	var bands []band
	for first := 0; first < len(powers); {
		end := min(len(powers), first+1+first/6)
		omega := 2 * float64(samples) * math.Sin(math.Pi*float64(first+end+1)/float64(4*samples))
		bands, first = append(bands, band{omega, float64(end - first), floats.Sum(powers[first:end])}), end
	}
	modes := float64(len(powers))
	spectra, weights := slowSpectra(bands[len(bands)-1].omega, flatOdds)
	logPowers, logVariances := make([]float64, len(spectra)), make([]float64, len(spectra))
	for i, spectrum := range spectra {
		// Neighbouring bands of one width share a logarithm. They are too few for their product to underflow.
		logs, scale, product := 0.0, 0.0, 1.0
		for k, b := range bands {
			expected := spectrum.at(b.omega)
			if scale, product = scale+b.power/expected/modes, product*expected; k+1 == len(bands) || bands[k+1].modes != b.modes {
				logs, product = logs+b.modes*math.Log(product), 1
			}
		}
		weights[i] = math.Log(weights[i]) - (logs+modes*math.Log(scale))/2
		logPowers[i], logVariances[i] = math.Log(scale*(1+spectrum.floor)), math.Log(scale*spectrum.atMean()/float64(length))
	}
	likeliest := floats.Max(weights)
	for i := range weights {
		weights[i] = math.Exp(weights[i] - likeliest)
	}
	mean, variance := stat.PopMeanVariance(logVariances, weights)
	noise, all := slowNoise{deviation: 1.1 * (1 + 1/modes) * math.Exp(mean/2+variance/28)}, floats.Sum(weights)

	// The very slow candidates keep the error safe, but they would bias a value.
	for i, spectrum := range spectra {
		if spectrum.rate < 50 {
			noise.slowShare += weights[i] / all
		}
		weights[i] *= math.Pow(min(spectrum.rate, 30), 0.8)
	}
	mean = stat.Mean(logPowers, weights)
	for i, logPower := range logPowers {
		logPowers[i] = math.Abs(logPower - mean)
	}
	noise.spread = math.Hypot(stat.Mean(logPowers, weights), math.Sqrt(3/modes))
	noise.power, noise.variance = math.Exp(mean), math.Exp(stat.Mean(logVariances, weights))
	return noise
}
