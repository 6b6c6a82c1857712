package reference

import (
	"math/rand/v2"
	"slices"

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
	edges         landscape.Edges
	// strides holds the distance between neighbours along each axis, and then the number of sites.
	strides [4]int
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
	g := grid{shape: shape, sites: shape.Sites(), inside: world.Inside(shape), edges: world.Landscape.AllEdges()}
	for axis := range len(shape) + 1 {
		g.strides[axis] = shape[:axis].Sites()
	}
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

// moves reports whether a site is inside, and on no fixed edge.
func (g *grid) moves(site int) bool {
	return g.kinds == nil || !g.isOutside(site) && !g.isFixed(site)
}

func (g *grid) isFixed(site int) bool {
	for axis, side := range g.shape {
		if g.edges[axis] == landscape.Fixed && slices.Contains([]int{0, side - 1}, site/g.strides[axis]%side) {
			return true
		}
	}
	return false
}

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
	axis := direction / 2
	step, period := g.strides[axis], g.strides[axis+1]
	if direction%2 == 1 {
		step = -step
	}
	if within := site%period + step; within < 0 || within >= period {
		if g.edges[axis] != landscape.Periodic {
			return outside
		}
		step *= 1 - g.shape[axis]
	}
	if g.isOutside(site + step) {
		return outside
	}
	return site + step
}

// neighbours returns those that are inside, in the room that it is given.
func (g *grid) neighbours(room *[6]int, site int) []int {
	found := room[:0]
	for direction := range g.directions() {
		if neighbour := g.neighbour(site, direction); neighbour != outside {
			found = append(found, neighbour)
		}
	}
	return found
}

// hop returns where a particle lands. At a wall it stays.
func (g *grid) hop(site, direction int) int {
	if to := g.neighbour(site, direction); to != outside {
		return to
	}
	return site
}
