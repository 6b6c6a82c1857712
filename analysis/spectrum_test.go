package analysis_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lotka-sim/lotka/analysis"
)

// tones returns unit noise plus the harmonics of a frequency, with these amplitudes.
func tones(generator *rand.Rand, n int, frequency float64, amplitudes ...float64) []float64 {
	series, phase := autoregressive(generator, n, 0, 0), generator.Float64()
	for i := range series {
		for k, amplitude := range amplitudes {
			series[i] += amplitude * math.Sin(2*math.Pi*float64(k+1)*(frequency*float64(i)+phase))
		}
	}
	return series
}

func peakOf(series []float64, interval float64) analysis.Estimate {
	peak, _ := must(analysis.PowerSpectrum(series, interval)).Peak()
	return peak.Frequency
}

func TestPeakOfASinusoidInNoise(t *testing.T) {
	checkErrorBars(t, 0.0503/2, func(g *rand.Rand) analysis.Estimate { return peakOf(tones(g, 4099, 0.0503, 1), 2) })
}

func TestPeakOfANoisyOscillator(t *testing.T) {
	const a, b = 1.8, -0.9
	checkErrorBars(t, math.Acos(a*(b-1)/(4*b))/(2*math.Pi), func(g *rand.Rand) analysis.Estimate {
		return peakOf(autoregressive(g, 4000, a, b), 1)
	})
}

// With five cycles to a segment, the peak lies near its mirror image below zero.
func TestPeakOfAShortSeries(t *testing.T) {
	generator := rand.New(rand.NewPCG(1, 2))
	for n := 600; n < 1000; n += 10 {
		if peak := peakOf(tones(generator, n, 0.0503, 10), 1); !(math.Abs(peak.Value-0.0503) < 5*peak.Error && peak.Error < 1/float64(n)) {
			t.Errorf("%d samples give %v", n, peak)
		}
	}
}

// However long the series, the highest point of a faint peak is a spike of noise. A fit that took
// its width from that would give errors that scatter widely.
func TestAFaintPeakHasASteadyError(t *testing.T) {
	const a, b = 1.1, -0.8
	generator := rand.New(rand.NewPCG(1, 2))
	var errors []float64
	for range 12 {
		series := autoregressive(generator, 100_000, 0, 0)
		floats.AddScaled(series, 0.12, autoregressive(generator, len(series), a, b))
		errors = append(errors, peakOf(series, 1).Error)
	}
	// An error from fifteen segments is itself good to 19%. Allow three times that either way.
	if !(slices.Max(errors)/1.57 < slices.Min(errors)/0.43) {
		t.Errorf("errors %v", errors)
	}
}

func TestNoiseAndDecayHaveNoPeak(t *testing.T) {
	generator, found := rand.New(rand.NewPCG(1, 2)), 0
	for trial := range 300 {
		series := autoregressive(generator, 500+20*trial, []float64{0, 0.7, 0.99}[trial%3], 0)
		if _, ok := must(analysis.PowerSpectrum(series, 1)).Peak(); ok {
			found++
		}
	}
	if _, ok := must(analysis.PowerSpectrum(make([]float64, 500), 1)).Peak(); ok || found > 3 {
		t.Errorf("a peak in a constant (%v), or in more than 1%% of the series (%d of 300)", ok, found)
	}
}

func TestHarmonicsAreThoseThatWerePutIn(t *testing.T) {
	series := tones(rand.New(rand.NewPCG(1, 2)), 8000, 0.05, 3, 1, 0, 0.5)
	harmonics := must(analysis.PowerSpectrum(series, 1)).Harmonics()
	if len(harmonics) != 2 || harmonics[0].Order != 2 || harmonics[1].Order != 4 {
		t.Fatalf("harmonics %v, want orders 2 and 4", harmonics)
	}
	for _, h := range harmonics {
		near(t, "frequency", h.Frequency.Value, 0.05*float64(h.Order), 4*h.Frequency.Error)
	}
}

func TestWhiteNoiseHasTwiceTheIntervalAsItsDensity(t *testing.T) {
	checkErrorBars(t, 2*0.25, func(g *rand.Rand) analysis.Estimate {
		power := must(analysis.PowerSpectrum(autoregressive(g, 1000, 0, 0), 0.25)).Power
		// A single bin's error grows with its value, so borrow that of a distant one.
		return analysis.Estimate{Value: power[20].Value, Error: (power[30].Error + power[40].Error + power[50].Error) / 3}
	})
}

func TestSpectrumRefusesBadInput(t *testing.T) {
	for n, interval := range map[int]float64{63: 1, 64: 0, 65: math.NaN()} {
		if _, err := analysis.PowerSpectrum(make([]float64, n), interval); err == nil {
			t.Errorf("%d samples at interval %v were accepted", n, interval)
		}
	}
}

// On a broad peak the highest point is a spike of noise, whose own width says nothing.
func TestPeakOfAStronglyDampedOscillator(t *testing.T) {
	const a, b = 1.4, -0.65
	checkErrorBars(t, math.Acos(a*(b-1)/(4*b))/(2*math.Pi), func(g *rand.Rand) analysis.Estimate {
		return peakOf(autoregressive(g, 8000, a, b), 1)
	})
}
