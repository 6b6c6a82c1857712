package model

import (
	"math"
	"testing"

	"github.com/lotka-sim/lotka/internal/lattice"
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
