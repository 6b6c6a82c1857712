package analysis_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lotka-sim/lotka/analysis"
)

// Sites that each follow an AR(1) process of variance 1 have C(τ) = φ^τ.
func TestLocalCorrelationOfDecayingSites(t *testing.T) {
	const phi, lag, trials = 0.8, 3, 100
	random, squares := rand.New(rand.NewPCG(1, 2)), 0.0
	for range trials {
		frames := make([][]float64, 50)
		for range 64 {
			value := random.NormFloat64()
			for time := range frames {
				frames[time] = append(frames[time], 5+value)
				value = phi*value + math.Sqrt(1-phi*phi)*random.NormFloat64()
			}
		}
		samples, err := analysis.LocalCorrelation(frames, lag)
		if err != nil {
			t.Fatal(err)
		}
		got := samples.Mean()[lag]
		squares += math.Pow((got.Value-math.Pow(phi, lag))/got.Error, 2) / trials
	}
	// With 15 degrees of freedom the mean square is 15/13, and scatters by 0.18 over these trials.
	if math.Abs(squares-15.0/13) > 4*0.18 {
		t.Errorf("the deviations have a mean square of %v errors²", squares)
	}
	if _, err := analysis.LocalCorrelation([][]float64{{1}, {1, 2}}, 1); err == nil {
		t.Error("frames of two sizes are accepted")
	}
}
