package reference

import (
	"math/rand/v2"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// outside stands for a neighbour that is outside the landscape, or beyond a closed edge.
const outside = -1

// grid finds the neighbours of a site, and its kind.
type grid struct {
	shape lattice.Shape
	// Of the lattice's sites, so many are inside.
	sites, inside int
	closed        landscape.Edges
	// kinds is nil on a uniform torus.
	kinds []byte
}

// gridBytes is the memory of a grid.
func gridBytes(world model.World) int {
	if world.Landscape == nil {
		return 0
	}
	return world.Landscape.Shape.Sites()
}

func newGrid(shape lattice.Shape, world model.World) grid {
	g := grid{shape: shape, sites: shape.Sites(), inside: world.Inside(shape), closed: world.Landscape.Closed()}
	if world.Landscape != nil {
		g.kinds = world.Landscape.All()
	}
	return g
}

func (g *grid) kind(site int) int {
	if g.kinds == nil {
		return 0
	}
	return int(g.kinds[site])
}

func (g *grid) isOutside(site int) bool { return g.kind(site) == landscape.Outside }

// pick returns one of the sites inside, each equally likely.
func (g *grid) pick(random *rand.Rand) int {
	for {
		if site := random.IntN(g.sites); !g.isOutside(site) {
			return site
		}
	}
}

// directions is the number of neighbours. Direction 2·axis goes up that axis, and the next one down.
func (g *grid) directions() int { return 2 * len(g.shape) }

// neighbour returns a site, or outside.
func (g *grid) neighbour(site, direction int) int {
	axis, stride := direction/2, 1
	for _, side := range g.shape[:axis] {
		stride *= side
	}
	side := g.shape[axis]
	position, step := site/stride%side, 1-2*(direction%2)
	if position+step < 0 || position+step == side {
		if g.closed[axis] {
			return outside
		}
		step *= 1 - side
	}
	if site += step * stride; g.isOutside(site) {
		return outside
	}
	return site
}

// hop returns where a particle lands. At a wall it stays.
func (g *grid) hop(site, direction int) int {
	if to := g.neighbour(site, direction); to != outside {
		return to
	}
	return site
}
