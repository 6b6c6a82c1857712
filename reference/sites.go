package reference

import (
	"math/rand/v2"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/random"
)

// siteEngine is a site model with a byte for each site, and random-sequential attempts.
type siteEngine struct {
	lattice.Dense
	grid
	siteStates model.Sites
	block      *memory.Block

	// takeStep makes the attempts of the present step, and returns their number.
	takeStep func() int

	seed      uint64
	step      int64
	updates   float64
	generator rand.PCG
	random    *rand.Rand
}

func newSiteEngine(rules model.SiteRules, shape lattice.Shape) (*siteEngine, error) {
	block, err := memory.Allocate(shape.Sites())
	if err != nil {
		return nil, err
	}
	e := &siteEngine{
		Dense: lattice.Dense{Array: rules.Array(shape, model.Numerics{}), Data: block.Bytes},
		grid:  newGrid(shape, model.WorldOf(rules)), siteStates: rules.SiteStates(), block: block,
	}
	e.random = rand.New(&e.generator)
	return e, nil
}

func (e *siteEngine) Begin(seed uint64, step int64) error {
	e.seed, e.step, e.updates = seed, step, 0
	return nil
}

func (e *siteEngine) Advance(steps int64, rows [][]float64) (int, error) {
	for _, row := range rows {
		for range steps {
			// A fresh generator for each step: a checkpoint then needs only the seed and the step.
			e.generator = random.NewPCG(e.seed, random.ForReference, uint64(e.step))
			e.updates += float64(e.takeStep())
			e.step++
		}
		if row != nil {
			e.measure(row)
		}
	}
	return len(rows), nil
}

func (e *siteEngine) Measure(row []float64) error {
	e.measure(row)
	return nil
}

func (e *siteEngine) measure(row []float64) {
	var counts [model.MaxStates]uint64
	for site, state := range e.Data {
		if !e.isOutside(site) {
			counts[state]++
		}
	}
	e.siteStates.Row(row, counts[:])
}

func (e *siteEngine) Updates() float64 { return e.updates }

func (e *siteEngine) Close() error { return e.block.Free() }
