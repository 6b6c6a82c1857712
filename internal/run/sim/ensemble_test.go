package sim

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestRowsAreEvenlySpacedInLogT(t *testing.T) {
	for _, s := range []Schedule{{StepsPerUnit: 4, PerDecade: 10}, {StepsPerUnit: 13, PerDecade: 1}, {StepsPerUnit: 0.5, PerDecade: 7}, {StepsPerUnit: 20, PerDecade: 1000}} {
		var want []int64
		for k := -5 * s.PerDecade; k <= 9*s.PerDecade; k++ {
			want = append(want, int64(math.Round(s.StepsPerUnit*math.Pow(10, float64(k)/float64(s.PerDecade)))))
		}
		want = slices.Compact(want)
		for i, step := range want[1:] {
			if next := s.NextSample(want[i]); next != step || !s.IsSampled(step) || s.IsSampled(step-1) != (step-1 == want[i]) {
				t.Fatalf("%+v: step %d is followed by %d, want %d", s, want[i], next, step)
			}
		}
	}
}

func TestAnEnsemblesRowSumsUpItsReplicas(t *testing.T) {
	const replicas = 50
	s := must(must(settingsFor(t, "contact", "size=5 set=lambda=1.5 replicas=50 time=20").Resolve()).Open())
	defer func() { must(0, s.Close()) }()
	var last, means []float64
	died := slices.Repeat([]float64{math.NaN()}, replicas)
	must(0, s.Series(t.Context(), func(t float64, row []float64) error {
		for i, value := range row {
			if value == 0 && math.IsNaN(died[i]) {
				died[i] = t
			}
		}
		last, means = slices.Clone(row), s.SeriesRow(t, row)
		return nil
	}))
	alive := 0.0
	for i, row := range s.Ensemble.Table(s.Time(), last).Rows {
		if row[0] != float64(i+1) || row[1] != last[i] || row[2] != died[i] && !(math.IsNaN(row[2]) && math.IsNaN(died[i])) {
			t.Errorf("replica %d has %v, but ended at %v and died at t = %v", i+1, row, last[i], died[i])
		}
		alive += math.Ceil(last[i])
	}
	mean, deviation := stat.MeanStdDev(last, nil)
	if math.Abs(means[0]-mean) > 1e-15 || math.Abs(means[1]-deviation/math.Sqrt(replicas)) > 1e-15 || means[2] != alive/replicas || alive == 0 || alive == replicas {
		t.Errorf("got %v for %v", means, last)
	}
}
