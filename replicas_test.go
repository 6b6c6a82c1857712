package lotka_test

import (
	"math"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka"
)

func TestAnEnsembleHoldsItsReplicas(t *testing.T) {
	const sites, k = 8 * 8, 40
	runTo := func(options lotka.Options) (*lotka.Simulation, lotka.Series) {
		options.Size, options.Seed, options.SamplesPerDecade = []int{8, 8}, 2, 1
		s := must(lotka.New(must(lotka.Builtin("lipowski")), options))
		t.Cleanup(func() { _ = s.Close() })
		return s, must(s.Run(t.Context(), 10))
	}
	all, series := runTo(lotka.Options{Replicas: 50})
	alone, own := runTo(lotka.Options{Replica: k})
	replicas, last := must(all.Replicas()), len(series.Time)-1
	if !slices.Equal(series.Time, []float64{0, 1, 10}) || series.Values["prey"][last] != must(all.Densities())["prey"] || !(series.Values["prey_error"][last] > 0) {
		t.Errorf("got %+v", series)
	}
	if replicas["replica"][k-1] != k || replicas["prey"][k-1] != own.Values["prey"][last] ||
		!slices.Equal(must(all.Field("prey"))[(k-1)*sites:][:sites], must(alone.Field("prey"))) {
		t.Errorf("replica %d differs from the same alone", k)
	}

	states := must(all.States())
	clear(states[:sites])
	must(0, all.SetStates(states))
	if died := must(all.Replicas())["extinction_time"]; died[0] != 10 || !slices.ContainsFunc(died, math.IsNaN) {
		t.Errorf("after emptying the first, the replicas died at %v", died)
	}
	if _, err := alone.Replicas(); err == nil || all.SetStates(states[:sites]) == nil {
		t.Error("one lattice passes for an ensemble")
	}
}
