package harness

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestVerdicts(t *testing.T) {
	const risk = 0.025 // 1.96 standard errors
	for name, c := range map[string]struct {
		measured Estimate
		parts    int
		want     Verdict
	}{
		"well within":              {Estimate{0.5, 0.2, 0}, 1, Pass},
		"equal but noisy":          {Estimate{0, 0.6, 0}, 1, Inconclusive},
		"within, from few batches": {Estimate{0.5, 0.2, 3}, 1, Inconclusive},
		"beyond but noisy":         {Estimate{1.3, 0.2, 0}, 1, Inconclusive},
		"clearly beyond":           {Estimate{-1.5, 0.2, 0}, 1, Fail},
		"beyond, but one of many":  {Estimate{-1.5, 0.2, 0}, 100, Inconclusive},
		"exact at the margin":      {Exact(1), 1, Pass},
		"exact and beyond":         {Exact(1.0001), 1, Fail},
		"unknown":                  {Unknown(), 1, Inconclusive},
		"without a usable error":   {Estimate{0, math.NaN(), 0}, 1, Inconclusive},
		"not a number":             {Exact(math.NaN()), 1, Fail},
		"infinite":                 {Exact(math.Inf(1)), 1, Fail},
	} {
		if got := (Comparison{Measured: c.measured, Margin: 1}).verdict(risk, c.parts); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

// With the true difference on the margin itself, each kind of wrong verdict must be as rare as the risk.
func TestRiskAtTheMargin(t *testing.T) {
	const risk, trials = 0.02, 10000
	generator := rand.New(rand.NewPCG(1, 2))
	sample := func(mean float64, count int) Estimate {
		var tally RunningMean
		for range count {
			tally.Add(mean + generator.NormFloat64())
		}
		return tally.Mean()
	}
	counts := map[Verdict]float64{}
	for range trials {
		counts[Comparison{Expected: sample(0, 10), Measured: sample(5, 20), Margin: 5}.verdict(risk, 1)]++
	}
	for _, verdict := range []Verdict{Pass, Fail} {
		if math.Abs(counts[verdict]-risk*trials) > 4*math.Sqrt(risk*trials) {
			t.Errorf("%s %v times in %d, want about %v", verdict, counts[verdict], trials, risk*trials)
		}
	}
}

func TestClaimShowsItsWorstPart(t *testing.T) {
	part := func(label string, value, margin float64) Comparison {
		return Comparison{Label: label, Measured: Exact(value), Margin: margin}
	}
	parts := []Comparison{part("far", 5, 100), part("close", 0.9, 1), part("equal", 0, 1)}
	if verdict, worst := (claim{parts: parts}).judge(0.01); verdict != Pass || worst.Label != "close" {
		t.Errorf("got %s and %q", verdict, worst.Label)
	}
	if verdict, worst := (claim{parts: append(parts, part("out", 2, 1))}).judge(0.01); verdict != Fail || worst.Label != "out" {
		t.Errorf("got %s and %q", verdict, worst.Label)
	}
	if verdict, _ := (claim{}).judge(0.01); verdict != Fail {
		t.Errorf("a claim without parts: got %s", verdict)
	}
}
