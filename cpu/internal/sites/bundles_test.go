package sites

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard/tiletest"
)

func TestBundlesEqualThePlainSchedule(t *testing.T) {
	r, shapes := rand.New(rand.NewPCG(1, 2)), tiletest.BundleShapes()
	if testing.Short() {
		shapes = shapes[:2]
	}
	for i, shape := range shapes {
		for _, rules := range []model.SiteRules{tiletest.Builtin(t, "lipowski", nil), tiletest.RandomReactions(r, false)} {
			trial := tiletest.Bundled(t, rules, shape, model.DefaultDt/float64(1+i%3/2))
			want := trial.Plain()
			if slices.Equal(want.State, trial.Start) {
				t.Errorf("%s: nothing happened", trial.Name)
			}
			for k, set := range simd.Available() {
				open := func(lattice.Ring) (lattice.Engine, error) {
					return PrepareBundles(trial.Scheme, trial.Replicas, set, 1+(i+k)%2).Open()
				}
				if !trial.Run(t, 1, open).Equal(want) {
					t.Errorf("%s: %s differs from the plain schedule", trial.Name, set)
				}
			}
		}
	}
}

func TestBundlesOnLandscapesEqualThePlainSchedule(t *testing.T) {
	for _, world := range tiletest.Worlds(t)[:3] {
		trial := tiletest.Bundled(t, world.Rules, world.Shape, model.DefaultDt)
		open := func(lattice.Ring) (lattice.Engine, error) {
			return PrepareBundles(trial.Scheme, trial.Replicas, simd.Available()[0], 2).Open()
		}
		if !trial.Run(t, 1, open).Equal(trial.Plain()) {
			t.Errorf("%s differs from the plain schedule", trial.Name)
		}
	}
}

// A full lattice takes each lane's count as high as it can go.
func TestTheLargestBundlesAreCountedWithoutOverflow(t *testing.T) {
	rules := tiletest.Builtin(t, "contact", nil)
	for _, shape := range []lattice.Shape{{10000}, {100, 100}, {200, 200}, {20, 20, 20}, {48, 48, 48}} {
		scheme, err := checkerboard.NewFor(1, rules, shape, model.Numerics{Dt: model.DefaultDt})
		if err != nil || scheme.Bundle == 0 {
			t.Fatalf("size %v has no bundles: %v", shape, err)
		}
		engine, err := PrepareBundles(scheme, lattice.Span{End: 1}, simd.Available()[0], 1).Open()
		if err != nil {
			t.Fatal(err)
		}
		row := []float64{0}
		if engine.Write(0, slices.Repeat([]byte{1}, shape.Sites())) != nil || engine.Measure(row) != nil || engine.Close() != nil || row[0] != 1 {
			t.Errorf("size %v: the density is %v", shape, row[0])
		}
	}
}
