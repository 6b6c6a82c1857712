package particles

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/model"
)

func TestExponentialIsMinusTheLogarithm(t *testing.T) {
	params, generator := NewWashenbergerParams(model.Washenberger{}, 0.25), rand.New(rand.NewPCG(1, 2))
	words := []uint32{0, 1, math.MaxUint32}
	for range 100_000 {
		words = append(words, generator.Uint32()>>generator.IntN(32), math.MaxUint32-generator.Uint32N(1<<12))
	}
	for _, word := range words {
		got, want := float64(params.Exponential(word))/(1<<TimeBits), -math.Log(float64(word|1)/(1<<32))
		if math.Abs(got-want) > 2e-7 {
			t.Fatalf("word %#x: got %.9f, want %.9f", word, got, want)
		}
	}
}

func TestThePreyEatenAreBinomial(t *testing.T) {
	const hunts = 20_000
	generator := rand.New(rand.NewPCG(3, 4))
	for _, c := range []struct {
		lambda       float64
		prey, trials uint32
	}{{0.5, 3, 3}, {0.002, 1000, 1000}, {0.9, 40, 40}, {1, 700, 700}, {0, 300, 300}, {0.3, 900, 1}, {1, 5, 1}} {
		params := NewWashenbergerParams(model.Washenberger{Lambda: c.lambda, OneMeal: c.trials != c.prey}, 0.25)
		mean := float64(c.trials) * c.lambda
		variance := mean * (1 - c.lambda)
		var sum, squares float64
		for range hunts {
			off := -mean
			for untried := c.prey; untried > 0; {
				var eaten uint32
				eaten, untried = params.Rates[0].EatNext(generator.Uint32(), untried)
				off += float64(eaten)
			}
			sum, squares = sum+off, squares+off*off
		}
		// A squared deviation has a variance of at most 2v² + v.
		if math.Abs(sum) > 5*math.Sqrt(variance*hunts) || math.Abs(squares/hunts-variance) > 5*math.Sqrt((2*variance+1)*variance/hunts) {
			t.Errorf("%+v: mean %v and variance %v, want %v and %v", c, mean+sum/hunts, squares/hunts, mean, variance)
		}
	}
}
