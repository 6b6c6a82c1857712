package analysis_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lotka-sim/lotka/analysis"
)

func noisy(generator *rand.Rand, law func(float64) float64) (x, y, sigma []float64) {
	for i := 1.0; i <= 30; i++ {
		x, y, sigma = append(x, i), append(y, law(i)+0.01*generator.NormFloat64()), append(sigma, 0.01)
	}
	return x, y, sigma
}

func TestFitsHaveHonestErrors(t *testing.T) {
	line := func(g *rand.Rand, weighted bool) analysis.Line {
		x, y, sigma := noisy(g, func(x float64) float64 { return 2*x - 80 })
		if !weighted {
			sigma = nil
		}
		return must(analysis.FitLine(x, y, sigma))
	}
	for _, weighted := range []bool{true, false} {
		checkErrorBars(t, 2, func(g *rand.Rand) analysis.Estimate { return line(g, weighted).Slope })
		checkErrorBars(t, -80, func(g *rand.Rand) analysis.Estimate { return line(g, weighted).Intercept })
		checkErrorBars(t, 40, func(g *rand.Rand) analysis.Estimate { return line(g, weighted).Root() })
	}
	checkErrorBars(t, 28, func(g *rand.Rand) analysis.Estimate {
		return analysis.Estimate{Value: line(g, true).ChiSquare, Error: math.Sqrt(2 * 28)}
	})
	checkErrorBars(t, -0.1, func(g *rand.Rand) analysis.Estimate {
		return must(analysis.FitExponential(noisy(g, func(x float64) float64 { return 9 * math.Exp(-0.1*x) }))).Slope
	})
	checkErrorBars(t, -1.5, func(g *rand.Rand) analysis.Estimate {
		return must(analysis.FitPowerLaw(noisy(g, func(x float64) float64 { return 90 * math.Pow(x, -1.5) }))).Slope
	})
}

func TestFitsRefuseWhatTheyCannotFit(t *testing.T) {
	for name, p := range map[string][3][]float64{
		"nothing":    {},
		"lengths":    {{1, 2, 3}, {1, 2}},
		"one x":      {{1, 1}, {1, 2}},
		"zero error": {{1, 2}, {1, 2}, {1, 0}},
		"negative y": {{1, 2}, {1, -2}},
		"zero x":     {{0, 2}, {1, 2}},
	} {
		if _, err := analysis.FitPowerLaw(p[0], p[1], p[2]); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
