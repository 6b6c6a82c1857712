package reference

import "github.com/lotka-sim/lotka/internal/core/lattice"

// grid finds the neighbours of a site on a periodic lattice.
type grid struct {
	shape lattice.Shape
	sites int
}

func newGrid(shape lattice.Shape) grid { return grid{shape, shape.Sites()} }

// directions is the number of neighbours. Direction 2·axis goes up that axis, and the next one down.
func (g grid) directions() int { return 2 * len(g.shape) }

func (g grid) neighbour(site, direction int) int {
	stride := 1
	for _, side := range g.shape[:direction/2] {
		stride *= side
	}
	side := g.shape[direction/2]
	position := site / stride % side
	switch up := direction%2 == 0; {
	case up && position == side-1:
		return site - (side-1)*stride
	case up:
		return site + stride
	case position == 0:
		return site + (side-1)*stride
	default:
		return site - stride
	}
}
