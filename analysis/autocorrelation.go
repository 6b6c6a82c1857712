package analysis

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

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

// correlationTimes returns a series' length in units of the time in which its autocorrelation begins
// to fall. That start scatters far less than the integral does.
func correlationTimes(series []float64) float64 {
	// The fall mostly comes within few lags, whose sums cost less than a transform.
	const level, noCorrelation, fewLags = 0.7, 1e-9, 256
	deviations := centred(series)
	squares := floats.Dot(deviations, deviations)
	var later []float64
	for lag := 1; lag <= len(series)/2; lag++ {
		if lag == fewLags {
			later = Autocorrelation(series, len(series)/2)
		}
		var value float64
		if later == nil {
			value = floats.Dot(deviations[lag:], deviations[:len(series)-lag]) / squares
		} else {
			value = later[lag]
		}
		if value < level {
			return float64(len(series)) * -math.Log(max(value, noCorrelation)) / float64(lag)
		}
	}
	return 0
}

// EnvelopeTime returns the time, in samples, in which the autocorrelation of a series that
// oscillates with this period loses a factor e of its amplitude. It compares the first period of lags
// with a later one, up to an eighth of the length, so it may exceed the length. It is NaN if the
// series is shorter than eight periods. If the loss is within two errors of none, the result is a
// lower bound, and has no error.
func EnvelopeTime(series []float64, period float64) Estimate {
	const blocks, mostLags = 8, 16
	if !(period > 2 && 8*period <= float64(len(series))) {
		return unknown()
	}
	width := int(math.Ceil(period))
	var lags []int // Lag 0 would bring in white noise.
	for lag := 1; lag <= width; lag += 1 + width/mostLags {
		lags = append(lags, lag)
	}
	curve := Autocorrelation(series, len(series)/8+2*width)
	amplitudeAt := func(shift int) float64 {
		return amplitude(lags, period, func(i int) float64 { return curve[shift+lags[i]] })
	}
	shift := int(math.Round(period))
	for cycles := 2.0; cycles*period <= float64(len(series)/8); cycles++ {
		next := int(math.Round(cycles * period))
		if amplitudeAt(next) < amplitudeAt(0)/2 {
			break
		}
		shift = next
	}

	// A row holds the sums of products and of squares at each lag, first without the shift.
	deviations, origins := centred(series), len(series)-shift-width
	rows := make(Samples, blocks)
	for block := range rows {
		first, end := origins*block/blocks, origins*(block+1)/blocks
		for _, offset := range []int{0, shift} {
			for _, lag := range lags {
				a, b := deviations[first:end], deviations[first+offset+lag:end+offset+lag]
				rows[block] = append(rows[block], 2*floats.Dot(a, b), floats.Dot(a, a)+floats.Dot(b, b))
			}
		}
	}
	rate := rows.Jackknife(func(sums []float64) float64 {
		of := func(sums []float64) float64 {
			return amplitude(lags, period, func(i int) float64 { return sums[2*i] / sums[2*i+1] })
		}
		return math.Log(of(sums)/of(sums[2*len(lags):])) / float64(shift)
	})
	rate.Error *= 1.2 // The deviation of Student's t for so few blocks.
	switch {
	case rate.Value > 2*rate.Error:
		return Estimate{1 / rate.Value, rate.Error / (rate.Value * rate.Value)}
	case rate.Error > 0:
		return Estimate{1 / (max(rate.Value, 0) + 2*rate.Error), math.NaN()}
	default:
		return unknown()
	}
}

// amplitude fits a sinusoid with this period to the values at some lags, by least squares.
func amplitude(lags []int, period float64, value func(i int) float64) float64 {
	var cc, cs, ss, cy, sy float64
	for i, lag := range lags {
		s, c := math.Sincos(2 * math.Pi * float64(lag) / period)
		cc, cs, ss, cy, sy = cc+c*c, cs+c*s, ss+s*s, cy+c*value(i), sy+s*value(i)
	}
	return math.Hypot(cy*ss-sy*cs, sy*cc-cy*cs) / (cc*ss - cs*cs)
}
