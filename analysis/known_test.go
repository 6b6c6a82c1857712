package analysis_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/analysis"
)

// checkErrorBars repeats a measurement. In units of its own error it must scatter about the truth
// with a mean near 0 and a deviation near 1. Each bound is four standard errors of that figure, plus
// an allowance for estimators that are exact only for endless data.
func checkErrorBars(t *testing.T, truth float64, measure func(*rand.Rand) analysis.Estimate) {
	t.Helper()
	const trials, allowance = 200, 0.2
	generator := rand.New(rand.NewPCG(1, 2))
	pulls := make([]float64, trials)
	for i := range pulls {
		estimate := measure(generator)
		pulls[i] = (estimate.Value - truth) / estimate.Error
	}
	bias, scatter := stat.MeanStdDev(pulls, nil)
	t.Logf("bias %.2f, scatter %.2f", bias, scatter)
	if !(math.Abs(bias) < allowance+4/math.Sqrt(trials) && math.Abs(scatter-1) < allowance+4/math.Sqrt(2*trials)) {
		t.Errorf("in units of the error the bias is %.2f and the scatter %.2f, want 0 and 1", bias, scatter)
	}
}

// autoregressive returns the steady process x(t) = a x(t−1) + b x(t−2) + unit noise.
func autoregressive(generator *rand.Rand, n int, a, b float64) []float64 {
	const warmUp = 2000
	series := make([]float64, warmUp+n)
	for i := 2; i < len(series); i++ {
		series[i] = a*series[i-1] + b*series[i-2] + generator.NormFloat64()
	}
	return series[warmUp:]
}

// varianceOf is that of the process of autoregressive.
func varianceOf(a, b float64) float64 { return (1 - b) / ((1 + b) * ((1-b)*(1-b) - a*a)) }

// markovField returns a square field of unit variance with C(x, y) = exp(−(|x| + |y|)/length). It is
// periodic, since each filter goes round its line twice.
func markovField(generator *rand.Rand, side int, length float64) analysis.Field {
	values, keep := autoregressive(generator, side*side, 0, 0), math.Exp(-1/length)
	for _, strides := range [][2]int{{1, side}, {side, 1}} {
		for line := range side {
			filtered := 0.0
			for i := range 2 * side {
				site := line*strides[1] + i%side*strides[0]
				if filtered = keep*filtered + math.Sqrt(1-keep*keep)*values[site]; i >= side {
					values[site] = filtered
				}
			}
		}
	}
	return analysis.Field{Sides: []int{side, side}, Values: values}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %v, want %v ± %v", what, got, want, tolerance)
	}
}
