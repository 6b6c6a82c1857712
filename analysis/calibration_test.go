package analysis_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/analysis"
)

// kind makes series with mean 0, and a known variance and frequency.
type kind struct {
	name                string
	variance, frequency float64
	draw                func(*rand.Rand) []float64
	// errors counts the quantities that must nearly always get one: the mean, σ and χ.
	errors int
}

// relaxing returns a steady series of variance 1, whose autocorrelation is exp(−t/time).
func relaxing(g *rand.Rand, n int, time float64) []float64 {
	series, keep := []float64{g.NormFloat64()}, math.Exp(-1/time)
	for len(series) < n {
		series = append(series, keep*series[len(series)-1]+math.Sqrt(1-keep*keep)*g.NormFloat64())
	}
	return series
}

func steady(name string, n int, time float64, errors int) kind {
	return kind{name, 1, 0, func(g *rand.Rand) []float64 { return relaxing(g, n, time) }, errors}
}

// plus adds a relaxation to a kind, which the burn-in must remove.
func (k kind) plus(name string, relaxation func(t float64) float64) kind {
	draw := k.draw
	k.name, k.draw = name, func(g *rand.Rand) []float64 {
		series := draw(g)
		for i := range series {
			series[i] += relaxation(float64(i))
		}
		return series
	}
	return k
}

// cycle oscillates with a wandering phase, and an amplitude that scatters slowly about 1. It may grow at first.
func cycle(name string, n int, scatter, time, deficit float64) kind {
	const frequency, noise = 0.0503, 0.1
	return kind{name, (1+scatter*scatter)/2 + noise*noise, frequency, func(g *rand.Rand) []float64 {
		series, phase := relaxing(g, n, time), 2*math.Pi*g.Float64()
		for i, slow := range series {
			phase += 2*math.Pi*frequency + 0.03*g.NormFloat64()
			series[i] = (1+scatter*slow-deficit*math.Exp(-float64(i)/60))*math.Sin(phase) + noise*g.NormFloat64()
		}
		return series
	}, 3}
}

// flipping returns the share of 16 sites that are up, less a half. Each flips with probability 0.05 a step.
func flipping(g *rand.Rand) []float64 {
	sites, series := g.Uint32(), make([]float64, 1000)
	for i := range series {
		for site := range 16 {
			if g.Float64() < 0.05 {
				sites ^= 1 << site
			}
			series[i] += (float64(sites>>site&1) - 0.5) / 16
		}
	}
	return series
}

func kinds() []kind {
	const a, b = 1.8, -0.9
	long := steady("steady, 100 τ", 1000, 10, 3)
	return []kind{
		steady("uncorrelated, 50 samples", 50, 1e-9, 3),
		long,
		steady("steady, 50 τ", 500, 10, 1),
		steady("short, 30 τ", 300, 10, 1),
		steady("short, 20 τ", 200, 10, 1),
		steady("short, 10 τ", 100, 10, 1),
		steady("short, 5 τ", 50, 10, 0),
		{"a weak slow process in noise", 1.1, 0, func(g *rand.Rand) []float64 {
			series := relaxing(g, 2000, 1e-9)
			floats.AddScaled(series, math.Sqrt(0.1), relaxing(g, len(series), 100))
			return series
		}, 3},
		long.plus("drifting in from 30 σ", func(t float64) float64 { return 30 * math.Exp(-t/30) }),
		long.plus("drifting in, with overshoots", func(t float64) float64 { return 30 * math.Sin(t/10) * math.Exp(-t/40) }),
		{"damped oscillation", varianceOf(a, b), math.Acos(a*(b-1)/(4*b)) / (2 * math.Pi), func(g *rand.Rand) []float64 { return autoregressive(g, 2000, a, b) }, 3},
		cycle("slow amplitude, 20 τ", 2000, 0.2, 100, 0),
		cycle("slow amplitude, 7 τ", 1000, 0.2, 150, 0),
		cycle("growing amplitude", 1000, 0.02, 50, 0.9),
		{"a lattice of 16 sites", 0.25 / 16, 0, flipping, 3},
	}
}

// measure returns the mean, σ, χ and the peak frequency after the automatic burn-in.
func measure(series []float64, withPeak bool) [4]analysis.Estimate {
	cut := analysis.BurnIn(series)
	moments, peak := analysis.MomentsOf(series[cut:]), analysis.Estimate{Value: math.NaN(), Error: math.NaN()}
	if withPeak {
		if top, found := must(analysis.PowerSpectrum(series[cut:], 1)).Peak(); found {
			peak = top.Frequency
		}
	}
	estimates := [4]analysis.Estimate{moments.Mean, moments.StdDev, moments.Variance, peak}
	for i := range estimates {
		if cut == len(series)/2 {
			estimates[i].Error = math.NaN()
		}
	}
	return estimates
}

// coverage describes the errors of repeated measurements.
type coverage struct {
	// given is the share with an error. Of those, one and two errors cover the truth in these shares.
	given, one, two float64
	// size is the median error over the scatter of all values.
	size float64
}

func coverageOf(estimates []analysis.Estimate, truth float64) (c coverage) {
	var values, errors []float64
	for _, e := range estimates {
		if !math.IsNaN(e.Value) {
			values = append(values, e.Value)
		}
		if !math.IsNaN(e.Error) {
			errors = append(errors, e.Error)
		}
		if math.Abs(e.Value-truth) <= e.Error {
			c.one++
		}
		if math.Abs(e.Value-truth) <= 2*e.Error {
			c.two++
		}
	}
	if errors == nil {
		return c
	}
	slices.Sort(errors)
	given := float64(len(errors))
	return coverage{given / float64(len(estimates)), c.one / given, c.two / given, errors[len(errors)/2] / stat.StdDev(values, nil)}
}

// With -v this prints the table of docs/analysis.md.
func TestCalibration(t *testing.T) {
	const trials, rare = 400, 0.1
	for _, k := range kinds() {
		t.Run(k.name, func(t *testing.T) {
			t.Parallel()
			generator := rand.New(rand.NewPCG(1, 2))
			var estimates [4][]analysis.Estimate
			for range trials {
				for i, e := range measure(k.draw(generator), k.frequency > 0) {
					estimates[i] = append(estimates[i], e)
				}
			}
			row := "| " + k.name + " |"
			for i, truth := range []float64{0, math.Sqrt(k.variance), k.variance, k.frequency} {
				c := coverageOf(estimates[i], truth)
				if c.given < 0.9 && (i < k.errors || i == 3 && truth > 0) {
					t.Errorf("quantity %d gets too few errors: %+v", i, c)
				}
				switch {
				case i == 3 && truth == 0:
					row += " |"
				case c.given < rare:
					row += fmt.Sprintf(" (%.0f%%) |", 100*c.given)
				case c.one < 0.58 || c.two < 0.88 || !(c.size < 1.5):
					t.Errorf("quantity %d: %+v", i, c)
				case c.given < 0.95:
					row += fmt.Sprintf(" %.0f, %.0f; %.1f (%.0f%%) |", 100*c.one, 100*c.two, c.size, 100*c.given)
				default:
					row += fmt.Sprintf(" %.0f, %.0f; %.1f |", 100*c.one, 100*c.two, c.size)
				}
			}
			t.Log(row)
		})
	}
}

func TestASeriesThatNeverSettlesGetsNoErrors(t *testing.T) {
	generator := rand.New(rand.NewPCG(1, 2))
	for _, k := range []kind{
		steady("", 1000, 10, 0).plus("a trend of 6 σ", func(t float64) float64 { return 6 * t / 1000 }),
		steady("", 1000, 1, 0).plus("a slow decay", func(t float64) float64 { return 30 * math.Exp(-t/500) }),
		steady("", 60, 1, 0).plus("growth", func(t float64) float64 { return math.Exp(t / 15) }),
		steady("", 600, 1, 0).plus("a late explosion", func(t float64) float64 { return math.Exp(t/10 - 50) }),
		steady("", 600, 1, 0).plus("a late jump", func(t float64) float64 { return 50 * math.Floor(t/500) }),
		steady("nine samples", 9, 1e-9, 0),
	} {
		for range 100 {
			if series := k.draw(generator); !math.IsNaN(analysis.Mean(series).Error) || !math.IsNaN(measure(series, false)[0].Error) {
				t.Fatalf("%s: a mean of %v", k.name, analysis.Mean(series))
			}
		}
	}
}

func TestBurnInSparesTheVarianceOfASteadySeries(t *testing.T) {
	generator := rand.New(rand.NewPCG(1, 2))
	var whole, cut []float64
	for range 2000 {
		series := relaxing(generator, 200, 10)
		whole, cut = append(whole, analysis.Variance(series).Value), append(cut, measure(series, false)[2].Value)
	}
	ratio, variance := floats.Sum(cut)/floats.Sum(whole), analysis.Average(whole)
	t.Logf("the variance is %v, and %.3f of that with the burn-in", variance, ratio)
	near(t, "ratio", ratio, 1, 0.03)
	near(t, "variance", variance.Value, 1, 4*variance.Error)
}
