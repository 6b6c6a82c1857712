package particles

import (
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

func TestTilesOfOneColourStayApartAndFitTheirSlots(t *testing.T) {
	for dim := 1; dim <= 3; dim++ {
		for side := 1; side <= 600; side++ {
			tiling := NewTiling(lattice.Cube(dim, side), [3]bool{})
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
		tiling, lengths := NewTiling(lattice.Cube(dim, 16), [3]bool{}), make([]int, 1<<dim)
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
