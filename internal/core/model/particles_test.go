package model

import (
	"math"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

func TestParticleStartsArePoisson(t *testing.T) {
	const sites = 100_000
	rules := Washenberger{MaxParticles: 1e12}
	array := rules.Array(lattice.Shape{sites}, Numerics{})
	for _, mean := range []float64{0, 0.1, 3, 2500.5} {
		source, err := rules.Start(array, map[string]float64{"predators": mean}, 7)
		if err != nil {
			t.Fatal(err)
		}
		state, err := array.ReadAll(source)
		if err != nil {
			t.Fatal(err)
		}
		var sum, squares float64
		for site := range sites {
			off := state.Element.Get(state.Data, sites+site) - mean
			sum, squares = sum+off, squares+off*off
		}
		if math.Abs(sum) > 5*math.Sqrt(mean*sites) || math.Abs(squares/sites-mean) > 5*math.Sqrt((2*mean+1)*mean/sites) {
			t.Errorf("density %v: mean %v and variance %v", mean, mean+sum/sites, squares/sites)
		}
	}
}

func TestTheDefaultLimitHoldsThePapersLargestSwingAndStopsLonePreySooner(t *testing.T) {
	const swing = 71 // particles a site, measured at lambda = 0.02
	shape := lattice.Cube(2, 1024)
	breeding, notBreeding, chosen := Washenberger{Sigma: 0.1}, Washenberger{}, Washenberger{Sigma: 0.1, MaxParticles: 9e7}
	if limit, alone := breeding.Limit(shape), breeding.LimitWithoutPredators(shape); limit < swing*shape.Sites() || alone > limit/4 {
		t.Errorf("the limit is %d, and %d without predators", limit, alone)
	}
	if notBreeding.LimitWithoutPredators(shape) != notBreeding.Limit(shape) || chosen.LimitWithoutPredators(shape) != 9e7 {
		t.Error("the limit fell although the prey do not breed, or although it was given")
	}
}
