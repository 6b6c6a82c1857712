package sites

import (
	"math/rand/v2"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// fault is a mistake that a parallel schedule or its rule could plausibly have.
type fault int

const (
	noFault fault = iota
	everySiteOnce
	wrongR
	oneAttempt
	sharedBits
	favouredDirection
	blindBreeding
	unmirrored
)

// scalarCheckerboard is Lipowski's model on the tile schedule, in plain scalar code, with a switch for each fault.
type scalarCheckerboard struct {
	*lattice.Dense
	fault fault
	rules model.SiteRules
	dt    float64
	// tiles lists, for each colour, the sites of one tile after another.
	tiles      [][]int32
	neighbours []int32
	attempt    func(site int32)
	generator  rand.PCG
	sweeps     int
}

// openWithFault opens the real reference, and a checkerboard with the fault for any other back end.
func openWithFault(f fault) func(*backend.Plan) (lattice.Engine, error) {
	return func(plan *backend.Plan) (lattice.Engine, error) {
		if plan.Backend == backend.Reference {
			return plan.Open()
		}
		return newScalarCheckerboard(plan, f), nil
	}
}

func newScalarCheckerboard(plan *backend.Plan, f fault) *scalarCheckerboard {
	shape, dim := plan.Shape, len(plan.Shape)
	c := &scalarCheckerboard{
		Dense: lattice.NewDense(plan.Array()), fault: f, rules: plan.Model.Rules.(model.SiteRules),
		dt: plan.Numerics.Dt, tiles: make([][]int32, 1<<dim),
	}
	for site := range c.Data {
		for direction := range 2 * dim {
			c.neighbours = append(c.neighbours, int32(neighbourOf(shape, site, direction)))
		}
		at := position(shape, site)
		if (at[0]|at[1]|at[2])&1 != 0 {
			continue
		}
		colour := at[0]>>1&1 | at[1]&2 | at[2]&2<<1
		for corner := range 1 << dim {
			member := siteAt(shape, [3]int{at[0] + corner&1, at[1] + corner>>1&1, at[2] + corner>>2})
			c.tiles[colour] = append(c.tiles[colour], int32(member))
		}
	}
	c.attempt = c.lipowski(plan.Model.Rules.(model.Lipowski).R)
	return c
}

func (c *scalarCheckerboard) uniform() float64 { return float64(c.generator.Uint64()>>11) / (1 << 53) }

func (c *scalarCheckerboard) around(site int32) []int32 {
	directions := int32(2 * len(c.Shape))
	return c.neighbours[site*directions:][:directions]
}

func (c *scalarCheckerboard) pick(sites []int32) int32 {
	return sites[int(c.uniform()*float64(len(sites)))]
}

func (c *scalarCheckerboard) Advance(steps int64, rows [][]float64) (int, error) {
	for _, row := range rows {
		for range 2 * steps {
			c.sweep()
		}
		if row != nil {
			_ = c.Measure(row)
		}
	}
	return len(rows), nil
}

func (c *scalarCheckerboard) sweep() {
	for k := range c.tiles {
		if c.sweeps%2 == 1 && c.fault != unmirrored {
			k = len(c.tiles) - 1 - k
		}
		c.visit(c.tiles[k^k>>1])
	}
	c.sweeps++
}

func (c *scalarCheckerboard) visit(sites []int32) {
	size := 1 << len(c.Shape)
	kept := c.dt * float64(size)
	common := c.generator
	for ; len(sites) > 0; sites = sites[size:] {
		tile, attempts := sites[:size], 0
		if c.fault == sharedBits {
			c.generator = common
		}
		switch c.fault {
		case everySiteOnce: // in 3D at dt = 1/8, the eight sweeps of a unit take a tile's eight corners in turn
			c.attempt(tile[c.sweeps%size])
		case oneAttempt:
			attempts = 1
		default:
			attempts = 2 * int(c.generator.Uint64()>>63)
		}
		for range attempts {
			if kept == 1 || c.uniform() < kept {
				c.attempt(c.pick(tile))
			}
		}
	}
}

func (c *scalarCheckerboard) lipowski(r float64) func(int32) {
	if c.fault == wrongR {
		r *= 1.01
	}
	return func(site int32) {
		switch state := c.Data[site]; {
		case c.uniform() < r:
			if state&model.PreyBit != 0 {
				c.breed(site, model.PreyBit)
			}
		case state == model.PreyBit|model.PredatorBit:
			c.Data[site] = model.PredatorBit
			c.breed(site, model.PredatorBit)
		case state == model.PredatorBit:
			c.Data[site] = 0
		}
	}
}

func (c *scalarCheckerboard) breed(site int32, species uint8) {
	var free [6]int32
	count := 0
	for _, neighbour := range c.around(site) {
		free[count] = neighbour
		if c.Data[neighbour]&species == 0 || c.fault == blindBreeding {
			count++
		}
	}
	if count == 0 {
		return
	}
	target := c.pick(free[:count])
	// One birth in ten goes up the x axis if it can.
	if up := c.around(site)[0]; c.fault == favouredDirection && free[0] == up && c.uniform() < 0.1 {
		target = up
	}
	c.Data[target] |= species
}

func (c *scalarCheckerboard) Begin(seed uint64, step int64) error {
	c.generator.Seed(seed, uint64(step))
	c.sweeps = 0
	return nil
}

func (c *scalarCheckerboard) Measure(row []float64) error {
	var counts [model.MaxStates]uint64
	for _, state := range c.Data {
		counts[state]++
	}
	c.rules.SiteStates().Row(row, counts[:])
	return nil
}

func (c *scalarCheckerboard) Updates() float64 { return 0 }
func (c *scalarCheckerboard) Close() error     { return nil }
