package particles

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

func TestTilesOfOneColourStayApartAndFitTheirSlots(t *testing.T) {
	for dim := 1; dim <= 3; dim++ {
		for side := 1; side <= 600; side++ {
			tiling := NewTiling(lattice.Cube(dim, side))
			axis, sum := tiling.Axes[0], 0
			for i := range axis.Tiles {
				width := axis.WidthOf(i)
				if sum += width; width > 1<<tiling.Bits || axis.Tiles > 1 && (width < 2 || axis.Tiles%2 != 0) {
					t.Fatalf("side %d in %dD: %d tiles, one of width %d", side, dim, axis.Tiles, width)
				}
			}
			if sum != side {
				t.Fatalf("side %d in %dD: the tiles cover %d", side, dim, sum)
			}
		}
	}
}

func TestEveryColourGetsTwoDtInAMirroredOrder(t *testing.T) {
	for dim := 1; dim <= 3; dim++ {
		tiling, lengths := NewTiling(lattice.Cube(dim, 16)), make([]int, 1<<dim)
		for v := range tiling.Visits() {
			colour, length := tiling.Visit(v)
			if mirrored, _ := tiling.Visit(tiling.Visits() - 1 - v); mirrored != colour {
				t.Errorf("%dD: visit %d has colour %d, and its image %d", dim, v, colour, mirrored)
			}
			lengths[colour] += length
		}
		for colour, length := range lengths {
			if length != 2 {
				t.Errorf("%dD: colour %d gets %d", dim, colour, length)
			}
		}
	}
}

func TestExponentialIsMinusTheLogarithm(t *testing.T) {
	odds, generator := NewOdds(model.Washenberger{}, 0.25), rand.New(rand.NewPCG(1, 2))
	words := []uint32{0, 1, math.MaxUint32}
	for range 100_000 {
		words = append(words, generator.Uint32()>>generator.IntN(32), math.MaxUint32-generator.Uint32N(1<<12))
	}
	for _, word := range words {
		got, want := float64(odds.Exponential(word))/(1<<TimeBits), -math.Log(float64(word|1)/(1<<32))
		if math.Abs(got-want) > 2e-7 {
			t.Fatalf("word %#x: got %.9f, want %.9f", word, got, want)
		}
	}
}

func TestBitesAddUpToABinomialMeal(t *testing.T) {
	const meals = 20_000
	generator := rand.New(rand.NewPCG(3, 4))
	for _, c := range []struct {
		lambda       float64
		prey, trials uint32
	}{{0.5, 3, 3}, {0.002, 1000, 1000}, {0.9, 40, 40}, {1, 700, 700}, {0, 300, 300}, {0.3, 900, 1}, {1, 5, 1}} {
		odds := NewOdds(model.Washenberger{Lambda: c.lambda, OneMeal: c.trials != c.prey}, 0.25)
		mean := float64(c.trials) * c.lambda
		variance := mean * (1 - c.lambda)
		var sum, squares float64
		for range meals {
			off := -mean
			for untried := c.prey; untried > 0; {
				var eaten uint32
				eaten, untried = odds.Bite(generator.Uint32(), untried)
				off += float64(eaten)
			}
			sum, squares = sum+off, squares+off*off
		}
		// A squared deviation has a variance of at most 2v² + v.
		if math.Abs(sum) > 5*math.Sqrt(variance*meals) || math.Abs(squares/meals-variance) > 5*math.Sqrt((2*variance+1)*variance/meals) {
			t.Errorf("%+v: mean %v and variance %v, want %v and %v", c, mean+sum/meals, squares/meals, mean, variance)
		}
	}
}
