package fields

import (
	"github.com/lotka-sim/lotka/gpu/internal/dispatch"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// The sites times steps of a trial. On a card they fill all multiprocessors, and overflow the cache.
const (
	trialOnCard     = 1 << 25
	trialInSoftware = 1 << 15
	// leastTrialTiles gives the threads of a software renderer a tile each.
	leastTrialTiles = 4
)

// aboutOne is the head of 1.0 in 64 bits. Repeated, it is a value near 1 in either precision.
const aboutOne = 0x3ff00000

// trial is the work on which both ways are timed: a share of some steps of a lattice of one chunk. All its numbers
// are zero, which costs the same and keeps the values clear of underflow, and nearly always of faults.
type trial struct {
	grid    *grid
	numbers *numbers
	steps   int
	share   float64
}

func (p *Plan) newTrial(c *opengl.Context) *trial {
	t, budget := p.tiling, trialOnCard
	if p.info.Software {
		budget = trialInSoftware
	}
	tiles := max(leastTrialTiles, budget/(t.steps*t.interior[0]*t.interior[1]*t.interior[2]))
	slices := min(t.sides[2], ceilDiv(tiles, t.groups(1))*t.interior[2])
	g := newGrid(c, &p.slab, slices, p.arrays(p.way), p.margin())
	for _, array := range g.chunks[0].arrays {
		c.Fill(array.All(), aboutOne)
	}
	if world := g.chunks[0].world; world != nil {
		maps := len(p.slab.Program.Maps) * (slices + 2*g.margin) * p.slab.SliceBytes()
		c.Fill(world.All(), uint32(stencil.NewTag(true, 2*t.dim, 0))*0x01010101)
		c.Fill(world.Range(0, maps), aboutOne)
	}
	steps := roundUp(min(ceilDiv(budget, g.chunks[0].sites), mostSteps), t.steps)
	return &trial{g, zeroNumbers(c, &p.slab), steps, min(1, float64(tiles)/float64(t.groups(slices)))}
}

// choose settles the way, and compiles it. A trial's lattice is freed before the real one is made.
func (p *Plan) choose(c *opengl.Context, faults opengl.Range) (dispatch.Choice, stepper, error) {
	steppers := map[backend.Dispatch]stepper{}
	compile := func(way backend.Dispatch) (err error) {
		if steppers[way] == nil {
			steppers[way], err = p.compile(c, way)
		}
		return err
	}
	var t *trial
	choice, err := dispatch.Choose(c, p.way, func(way backend.Dispatch) error {
		if err := compile(way); err != nil {
			return err
		}
		if t == nil {
			t = p.newTrial(c)
		}
		// Step 0 would begin with a search for stalled values, which few steps do.
		steppers[way].advance(&queue{c: c, numbers: t.numbers, faults: faults, share: t.share}, t.grid, 1, t.steps, span{0, t.grid.slices})
		return nil
	})
	if t != nil {
		t.grid.free(c)
		c.Free(t.numbers.table)
		c.Clear(faults)
	}
	return choice, steppers[choice.Way], err
}
