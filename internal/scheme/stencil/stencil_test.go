package stencil

import (
	"math"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

func TestTotalLosesNoDigits(t *testing.T) {
	var total, other Total
	for _, value := range []float64{math.MaxFloat64, 0.1, math.MaxFloat64, -3} {
		total.Add(value)
	}
	for _, value := range []float64{-math.MaxFloat64, 3, -math.MaxFloat64} {
		other.Add(value)
	}
	total.Merge(&other)
	// Doubling makes 2^40 terms of 0.1.
	for range 40 {
		same := total
		total.Merge(&same)
	}
	if mean := total.Mean(1 << 40); mean != 0.1 {
		t.Errorf("mean %v", mean)
	}
	if total.Add(math.Inf(-1)); !math.IsNaN(total.Mean(1)) {
		t.Errorf("mean %v with an infinite term", total.Mean(1))
	}
}

// stubRing has a rank and a size, and carries no messages.
type stubRing struct {
	lattice.Ring
	rank, size int
}

func (r stubRing) Rank() int { return r.rank }
func (r stubRing) Size() int { return r.size }

func slabOf(shape lattice.Shape, rank, size int) (Slab, error) {
	return NewSlab(model.Hawick{}, shape, model.Numerics{Dt: 0.05, Precision: 32, Method: model.RK4}, stubRing{rank: rank, size: size})
}

func TestEachValueHasOneHolder(t *testing.T) {
	const ranks = 3
	shape := lattice.Shape{3, 2, 14}
	holders := make([]int, 2*shape.Sites())
	for rank := range ranks {
		slab, err := slabOf(shape, rank, ranks)
		if err != nil {
			t.Fatal(err)
		}
		for i := range holders {
			if slab.Holds(i, 1) {
				holders[i]++
			}
		}
	}
	for i, count := range holders {
		if count != 1 {
			t.Errorf("value %d has %d holders", i, count)
		}
	}
}

func TestRefusesMoreRanksThanSlabs(t *testing.T) {
	if _, err := slabOf(lattice.Shape{64, 15}, 0, 4); !usage.Is(err) || !strings.Contains(err.Error(), "at most 3") {
		t.Errorf("got %v", err)
	}
}
