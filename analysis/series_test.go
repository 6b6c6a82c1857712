package analysis_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/analysis"
)

func TestCorrelationTimeHasHonestErrors(t *testing.T) {
	for name, c := range map[string][2]float64{"white": {0, 0}, "decaying": {0.9, 0}, "oscillating": {1.85, -0.95}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			a, b := c[0], c[1]
			checkErrorBars(t, 1/(2*varianceOf(a, b)*(1-a-b)*(1-a-b)), func(g *rand.Rand) analysis.Estimate {
				return analysis.CorrelationTime(autoregressive(g, 4001, a, b))
			})
		})
	}
}

// The autocorrelation of x(t) = a x(t−1) + b x(t−2) + noise has the envelope (−b)^(t/2).
func TestEnvelopeTimeOfANoisyOscillator(t *testing.T) {
	for _, c := range [][2]float64{{1.85, -0.95}, {1.9, -0.995}, {1, -0.98}} {
		a, b := c[0], c[1]
		period := 2 * math.Pi / math.Acos(a/(2*math.Sqrt(-b)))
		checkErrorBars(t, math.Log(-b)/-2, func(g *rand.Rand) analysis.Estimate {
			time := analysis.EnvelopeTime(autoregressive(g, 30000, a, b), period)
			return analysis.Estimate{Value: 1 / time.Value, Error: time.Error / (time.Value * time.Value)}
		})
	}
	for _, period := range []float64{0, 2, 200, math.NaN()} {
		if time := analysis.EnvelopeTime(autoregressive(rand.New(rand.NewPCG(1, 2)), 1000, 1.85, -0.95), period); !math.IsNaN(time.Value) {
			t.Errorf("period %v gives %v", period, time)
		}
	}
}

func TestAverageAndJackknifeHaveHonestErrors(t *testing.T) {
	checkErrorBars(t, 0, func(g *rand.Rand) analysis.Estimate { return analysis.Average(autoregressive(g, 30, 0, 0)) })
	checkErrorBars(t, 2, func(g *rand.Rand) analysis.Estimate {
		samples := make(analysis.Samples, 30)
		for i := range samples {
			shared := g.NormFloat64()
			samples[i] = []float64{10 + shared, 20 + 2*shared + 0.1*g.NormFloat64()}
		}
		return samples.Jackknife(func(mean []float64) float64 { return mean[1] / mean[0] })
	})
}

func TestAutocorrelationOfADecay(t *testing.T) {
	const n, a = 100000, 0.8
	bartlett := math.Sqrt((1 + a*a) / (1 - a*a) / n)
	curve := analysis.Autocorrelation(autoregressive(rand.New(rand.NewPCG(1, 2)), n, a, 0), 20)
	near(t, "lags", float64(len(curve)), 21, 0)
	for lag, got := range curve {
		near(t, "autocorrelation", got, math.Pow(a, float64(lag)), 4*bartlett)
	}
}

func TestBurnInEndsWhereADecaySinksIntoTheNoise(t *testing.T) {
	const n, lifetime = 5000, 100
	series := autoregressive(rand.New(rand.NewPCG(1, 2)), n, 0, 0)
	near(t, "burn-in of noise", float64(analysis.BurnIn(series)), 0, 0)
	for i := range series {
		series[i] += math.Exp(5 - float64(i)/lifetime)
	}
	cut := float64(analysis.BurnIn(series))
	if bias := lifetime * math.Exp(5-cut/lifetime) / (n - cut); bias > 0.5/math.Sqrt(n-cut) || cut > n/3 {
		t.Errorf("a burn-in of %v leaves a bias of %v", cut, bias)
	}
}

func TestCommonBurnInLeavesWholeCycles(t *testing.T) {
	const n, period = 1000, 19.7
	columns := [][]float64{make([]float64, n), make([]float64, n)}
	for i := range n {
		growth := 1 - math.Exp(-float64(i)/20)
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / period)
		columns[0][i], columns[1][i] = growth*sin, growth*cos
	}
	cut := analysis.CommonBurnIn(columns)
	if _, part := math.Modf(float64(n-cut)/period + 0.5); cut < 60 || cut >= n/2 || math.Abs(part-0.5) > 1/period {
		t.Errorf("a burn-in of %d leaves %v cycles", cut, float64(n-cut)/period)
	}
}

func TestNoSeriesBreaksAnEstimator(t *testing.T) {
	generator := rand.New(rand.NewPCG(1, 2))
	for _, value := range []func(i int) float64{
		func(i int) float64 { return float64(i % 2) },
		func(i int) float64 { return float64(i % 5) },
		func(i int) float64 { return float64(min(i, 1)) },
		func(i int) float64 { return math.Exp(-float64(i)) },
		func(int) float64 { return 1e200 * generator.NormFloat64() },
		func(int) float64 { return 1e-200 * generator.NormFloat64() },
		func(i int) float64 { return []float64{1, 2, math.NaN()}[i%3] },
		func(i int) float64 { return 1 / float64(i) },
	} {
		series := []float64{}
		for n := range 150 {
			if cut := analysis.BurnIn(series); cut < 0 || cut > n/2 {
				t.Fatalf("burn-in %d of %v", cut, series)
			}
			if m := analysis.MomentsOf(series); m.Mean.Error < 0 || m.Variance.Error < 0 || m.Variance.Value < 0 {
				t.Fatalf("%v from %v", m, series)
			}
			analysis.EnvelopeTime(series, 5)
			series = append(series, value(n))
		}
	}
}

func TestDegenerateSeries(t *testing.T) {
	for n := range 40 {
		series := slices.Repeat([]float64{0.1}, n)
		mean, deviation := analysis.Mean(series), analysis.StdDev(series)
		if n < 2 && !math.IsNaN(mean.Error) || n >= 2 && (mean.Error != 0 || deviation != analysis.Estimate{}) {
			t.Errorf("%d equal samples: mean %v, deviation %v", n, mean, deviation)
		}
		if !math.IsNaN(analysis.CorrelationTime(series).Value) || analysis.BurnIn(series) != 0 || len(analysis.Autocorrelation(series, 99)) != n {
			t.Errorf("%d equal samples have a correlation time, a burn-in or the wrong number of lags", n)
		}
	}
}
