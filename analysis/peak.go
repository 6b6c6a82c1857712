package analysis

import (
	"cmp"
	"math"
	"slices"
)

// Peak is a maximum of a spectrum.
type Peak struct {
	// Frequency is the top of the spectrum after smoothing over half of HalfWidth, less the shift
	// that the smoothing causes. Its error includes that shift.
	Frequency Estimate
	// Power is the smoothed spectral density there.
	Power float64
	// HalfWidth is the half width at half height. The length of the series limits it from below.
	HalfWidth float64
	// Order is 1 for the main peak, and n for a harmonic at n times its frequency.
	Order int
}

// Peak returns the highest maximum that stands out of the noise on both sides. It reports false if
// there is none, as for white noise or a plain decay.
func (s *Spectrum) Peak() (Peak, bool) {
	maxima := s.maxima()
	if len(maxima) == 0 {
		return Peak{}, false
	}
	return s.refine(smoothest(maxima, maxima[0]), 1), true
}

// Harmonics returns the maxima that stand out at 2 to 8 times the frequency of [Spectrum.Peak].
func (s *Spectrum) Harmonics() []Peak {
	const highestOrder = 8
	maxima := s.maxima()
	var harmonics []Peak
	for order := 2; order <= highestOrder && len(maxima) > 0; order++ {
		main := smoothest(maxima, maxima[0])
		reach := min(float64(order)*main.halfWidth, main.bin/4)
		near := func(m maximum) bool { return math.Abs(m.bin-float64(order)*main.bin) <= reach }
		if i := slices.IndexFunc(maxima, near); i >= 0 {
			// The refinement of a faint maximum can climb to a stronger one.
			if peak := s.refine(smoothest(maxima, maxima[i]), order); math.Abs(peak.Frequency.Value/s.Frequency[1]/main.bin-float64(order)) < 0.5 {
				harmonics = append(harmonics, peak)
			}
		}
	}
	return harmonics
}

// maximum is a significant peak of the smoothed spectrum, measured in frequency bins.
type maximum struct{ bin, halfWidth, power, smoothing float64 }

// smoothest returns a peak as the most smoothing shows it that keeps its shape. With the least, the
// top of a broad peak is a spike of noise, however long the series.
func smoothest(maxima []maximum, peak maximum) maximum {
	best := peak
	for _, m := range maxima {
		if m.smoothing > best.smoothing && m.smoothing <= m.halfWidth/2 && m.power >= 0.6*peak.power && math.Abs(m.bin-peak.bin) <= m.halfWidth {
			best = m
		}
	}
	return best
}

// maxima searches at every scale of smoothing, and returns the highest first.
func (s *Spectrum) maxima() []maximum {
	if len(s.periodograms) == 0 {
		return nil
	}
	power := make([]float64, len(s.Power))
	for k, estimate := range s.Power {
		power[k] = estimate.Value
	}
	var maxima []maximum
	for width := 1; width <= len(power)/8; width *= 2 {
		stride := max(1, width/2)
		curve := make([]float64, (len(power)-1)/stride+1)
		for i := range curve {
			curve[i] = smooth(power, i*stride, width)
		}
		contrast := noiseContrast(len(power), width)
		for i := range curve {
			if halfWidth, ok := isProminent(curve, i, contrast); ok {
				maxima = append(maxima, maximum{float64(i * stride), halfWidth * float64(stride), curve[i], float64(width)})
			}
		}
	}
	slices.SortStableFunc(maxima, func(a, b maximum) int { return cmp.Compare(b.power, a.power) })
	return maxima
}

// noiseContrast bounds the ratio of the highest to the lowest value that noise gives a flat spectrum
// after smoothing. Such values are χ² distributed, so their cube roots are close to Gaussian.
func noiseContrast(bins, width int) float64 {
	const binsPerIndependentValue = 1.94 // under a Hann window
	independent := max(1, 2*math.SqrtPi*float64(width)/binsPerIndependentValue)
	extreme := math.Sqrt(2*math.Log(float64(bins)/float64(width))) + 1
	spread := extreme / (3 * math.Sqrt(segments*independent))
	root := (1 + spread) / (1 - spread)
	return root * root * root
}

// isProminent reports whether the curve falls by the contrast on both sides of point i before it
// rises above it. The width is taken half way down to the higher of the two valleys.
func isProminent(curve []float64, i int, contrast float64) (halfWidth float64, ok bool) {
	top, base := curve[i], 0.0
	valleys := [2]int{i, i}
	for side, step := range []int{-1, 1} {
		for j := i + step; j >= 0 && j < len(curve) && curve[j] <= top; j += step {
			if curve[j] < curve[valleys[side]] {
				valleys[side] = j
			}
		}
		if !(top > contrast*curve[valleys[side]]) {
			return 0, false
		}
		base = max(base, curve[valleys[side]])
	}
	// All of the curve that lies above half counts, since noise cuts a broad peak into spikes.
	half := (top + base) / 2
	for j := valleys[0]; j < valleys[1]; j++ {
		low, high := min(curve[j], curve[j+1]), max(curve[j], curve[j+1])
		if low >= half {
			halfWidth += 0.5
		} else if high > half {
			halfWidth += (high - half) / (high - low) / 2
		}
	}
	return halfWidth, true
}

// smooth returns the mean of the spectrum under a Gaussian. The spectrum of a real series is
// mirrored at both ends.
func smooth(power []float64, centre, width int) float64 {
	period := 2 * (len(power) - 1)
	var weights, sum float64
	for k := centre - 5*width; k <= centre+5*width; k++ {
		offset, folded := float64(k-centre)/float64(width), (k%period+period)%period
		weight := math.Exp(-offset * offset / 2)
		weights, sum = weights+weight, sum+weight*power[min(folded, period-folded)]
	}
	return sum / weights
}

// meanShift follows the centre of mass under a Gaussian uphill, to a maximum of the smoothed
// spectrum. Here the spectrum is not mirrored, or a peak near an end would merge with its image.
func meanShift(power []float64, bin, width float64) float64 {
	for range 500 {
		var sum, moment float64
		for k := max(0, int(bin-5*width)); k < len(power) && float64(k) <= bin+5*width; k++ {
			offset := (float64(k) - bin) / width
			value := math.Exp(-offset*offset/2) * power[k]
			sum, moment = sum+value, moment+value*offset
		}
		if bin += width * moment / sum; !(math.Abs(moment) > 1e-7*sum) {
			break
		}
	}
	return bin
}

func (s *Spectrum) refine(m maximum, order int) Peak {
	// A kernel narrower than two bins would pull a sharp line towards the nearest bin.
	binWidth, width := s.Frequency[1], max(2, m.halfWidth/2)
	// Smoothing shifts a lopsided peak by the square of its width, so doubling that square shows how far.
	var bins, shifts []float64
	frequency := s.periodograms.Jackknife(func(power []float64) float64 {
		top := meanShift(power, m.bin, width)
		shift := meanShift(power, m.bin, math.Sqrt2*width) - top
		bins, shifts = append(bins, top-shift), append(shifts, shift)
		return binWidth * (top - shift)
	})
	// The segments are not independent: they overlap, and a frequency may wander with the amplitude.
	// Fifteen values show less of that correlation than there is.
	correlation := 0.15
	if seen := Autocorrelation(bins[1:], 1)[1]; seen > 0 {
		correlation += min(seen, 0.7)
	}
	frequency.Error = math.Hypot(frequency.Error*math.Sqrt((1+correlation)/(1-correlation)), binWidth*shifts[0])
	return Peak{Frequency: frequency, Power: m.power, HalfWidth: m.halfWidth * binWidth, Order: order}
}
