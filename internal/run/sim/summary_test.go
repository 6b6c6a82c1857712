package sim

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/model"
)

func preyAndPredators() *summariser {
	return newSummariser(must(model.New("lipowski", nil)).Rules)
}

// The process x' = a x + noise has variance 1/(1 − a²), and its mean of n values the error 1/((1 − a)√n).
func TestSummaryOfAKnownProcess(t *testing.T) {
	const a, n, level = 0.9, 300_001, 1e6
	s, random, x := preyAndPredators(), rand.New(rand.NewPCG(1, 1)), 1000.0
	for i := range n {
		s.add(float64(i), []float64{level + x, 1})
		x = a*x + random.NormFloat64()
	}
	summary := s.summary()
	prey, wantError, wantDeviation := summary.Columns[0], 1/((1-a)*math.Sqrt(n)), 1/math.Sqrt(1-a*a)
	if !summary.Settled || summary.From < 30 || summary.To != n-1 {
		t.Errorf("the burn-in is not cut off: %+v", summary)
	}
	// The error comes from about 170 modes, and so is good to 5.4%; the deviation is good to 0.4%.
	if math.Abs(*prey.Mean-level) > 4*wantError || math.Abs(*prey.Error/wantError-1) > 4*0.054 || math.Abs(*prey.StdDev/wantDeviation-1) > 4*0.004 {
		t.Errorf("got %v ± %v with deviation %v, want %v ± %v and %v", *prey.Mean, *prey.Error, *prey.StdDev, level, wantError, wantDeviation)
	}
}

func TestExtinctionIsForGood(t *testing.T) {
	s := preyAndPredators()
	for i, row := range [][]float64{{0.5, 0.5}, {0.4, 0.2}, {0.5, 0.1}, {0.6, 0}, {0.7, 0}} {
		s.add(float64(10*i), row)
	}
	summary := s.summary()
	if prey, predators := summary.Columns[0], summary.Columns[1]; prey.ExtinctAt != nil || *predators.ExtinctAt != 30 {
		t.Errorf("prey %v, predators %v", prey.ExtinctAt, *predators.ExtinctAt)
	}
	if summary.Settled || summary.From != 30 || summary.Columns[0].Error != nil {
		t.Error("five rows gave an error bar")
	}
}
