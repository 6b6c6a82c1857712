package particles

import (
	"math"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// meanDensity follows the mean density of free walkers through the visits, without noise.
type meanDensity struct {
	shape   lattice.Shape
	colours []int
	density []float64
}

// visit applies the Taylor series of exp(time·G), where G moves the walkers of one colour at rate 1.
// It returns the number of hops.
func (m *meanDensity) visit(colour int, time float64) (hops float64) {
	term := slices.Clone(m.density)
	for order := 1.0; order < 20; order++ {
		next := make([]float64, len(term))
		for site, value := range term {
			if m.colours[site] != colour {
				continue
			}
			flow := value * time / order
			hops, next[site] = hops+flow, next[site]-flow
			for axis, side := range m.shape {
				stride := m.shape[:axis].Sites()
				for _, by := range []int{1, side - 1} {
					position := site / stride % side
					next[site+((position+by)%side-position)*stride] += flow / float64(2*len(m.shape))
				}
			}
		}
		for site, value := range next {
			m.density[site] += value
		}
		term = next
	}
	return hops
}

// freeWalkErrors returns how far the steady rate of hops, and any site's density, are from 1.
func freeWalkErrors(dim int, dt float64) (rate, ripple float64) {
	shape := lattice.Cube(dim, 2<<(6/dim))
	tiling := NewTiling(shape, [3]bool{})
	m := meanDensity{shape, make([]int, shape.Sites()), slices.Repeat([]float64{1}, shape.Sites())}
	tiling.Spans(0, shape.Sites(), func(tile, _, _, done, length int) {
		copy(m.colours[done:], slices.Repeat([]int{tile}, length)) // There is one tile of each colour.
	})
	const burnIn = 20
	for range int(burnIn / (2 * dt)) {
		rate = -1
		for v := range tiling.Visits() {
			colour, length := tiling.Visit(v)
			rate += m.visit(colour, float64(length)*dt) / (2 * dt) / float64(shape.Sites())
		}
	}
	return rate, max(slices.Max(m.density)-1, 1-slices.Min(m.density))
}

// With -v this prints the table of docs/particles.md.
func TestTheErrorOfAFreeWalkFallsAsDtSquared(t *testing.T) {
	for dim := 1; dim <= 3; dim++ {
		var coarser float64
		for _, dt := range []float64{1.0 / 2, 1.0 / 4, 1.0 / 8, 1.0 / 16} {
			rate, ripple := freeWalkErrors(dim, dt)
			t.Logf("%dD, dt = 1/%v: rate of hops %+.4f%%, density ripple %.3f%%", dim, 1/dt, 100*rate, 100*ripple)
			if dt < 0.5 && math.Abs(coarser/ripple-4) > 0.5 || math.Abs(rate) > 0.02*dt*dt {
				t.Errorf("%dD, dt = %v: the errors are not of second order", dim, dt)
			}
			coarser = ripple
		}
	}
}
