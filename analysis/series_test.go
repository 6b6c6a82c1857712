package analysis_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lotka-sim/lotka/analysis"
)

func TestSeriesEstimatorsHaveHonestErrors(t *testing.T) {
	for name, c := range map[string][2]float64{"white": {0, 0}, "decaying": {0.9, 0}, "oscillating": {1.85, -0.95}} {
		a, b := c[0], c[1]
		variance := (1 - b) / ((1 + b) * ((1-b)*(1-b) - a*a))
		for quantity, known := range map[string]struct {
			estimator func([]float64) analysis.Estimate
			truth     float64
		}{
			"mean":     {analysis.Mean, 0},
			"variance": {analysis.Variance, variance},
			"stddev":   {analysis.StdDev, math.Sqrt(variance)},
			"time":     {analysis.CorrelationTime, 1 / (2 * variance * (1 - a - b) * (1 - a - b))},
		} {
			t.Run(name+"/"+quantity, func(t *testing.T) {
				checkErrorBars(t, known.truth, func(g *rand.Rand) analysis.Estimate { return known.estimator(autoregressive(g, 8009, a, b)) })
			})
		}
	}
}

func TestMeanNoticesAWeakSlowProcess(t *testing.T) {
	checkErrorBars(t, 0, func(g *rand.Rand) analysis.Estimate {
		series := autoregressive(g, 20000, 0, 0)
		floats.AddScaled(series, 0.03, autoregressive(g, len(series), 0.995, 0))
		return analysis.Mean(series)
	})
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
	series := autoregressive(rand.New(rand.NewPCG(1, 2)), 5000, 0, 0)
	near(t, "burn-in of noise", float64(analysis.BurnIn(series)), 0, 50)
	for i := range series {
		series[i] += math.Exp(5 - float64(i)/100)
	}
	near(t, "burn-in", float64(analysis.BurnIn(series)), 500, 100)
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
