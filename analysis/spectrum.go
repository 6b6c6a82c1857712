package analysis

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
)

// segments is the number of half-overlapping pieces of a series, each an eighth of it long.
const segments = 15

// Spectrum is a one-sided power spectral density: its integral over frequency is the variance.
type Spectrum struct {
	// Frequency is in cycles per unit of time, from 0 to the Nyquist frequency.
	Frequency []float64
	Power     []Estimate

	periodograms Samples
}

// PowerSpectrum returns the spectrum of a series whose samples lie interval apart. It averages the
// periodograms of 15 overlapping segments under a Hann window (Welch's method), and needs 64 samples.
func PowerSpectrum(series []float64, interval float64) (*Spectrum, error) {
	const shortest = 64
	if len(series) < shortest {
		return nil, fmt.Errorf("a spectrum needs at least %d samples, not %d", shortest, len(series))
	}
	if !(interval > 0) || math.IsInf(interval, 0) {
		return nil, fmt.Errorf("the sampling interval must be positive and finite, not %v", interval)
	}
	length := 2 * fastLength(len(series)/(segments+1), -1)
	hann := window.Hann(slices.Repeat([]float64{1}, length+1))[:length]
	scale := 2 * interval / floats.Dot(hann, hann)
	fft, deviations, piece := fourier.NewFFT(length), centred(series), make([]float64, length)

	spectrum := &Spectrum{Frequency: floats.Span(make([]float64, length/2+1), 0, 0.5/interval)}
	for segment := range segments {
		first := (len(series) - length) * segment / (segments - 1)
		floats.MulTo(piece, hann, deviations[first:first+length])
		periodogram := make([]float64, length/2+1)
		for k, coefficient := range fft.Coefficients(nil, piece) {
			periodogram[k] = scale * squaredModulus(coefficient)
		}
		spectrum.periodograms = append(spectrum.periodograms, periodogram)
	}
	spectrum.Power = spectrum.periodograms.Mean()
	return spectrum, nil
}
