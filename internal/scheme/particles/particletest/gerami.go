package particletest

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/scheme/particles"
)

// plainGerami is the plain twin of the parallel kernels of Gerami's model.
type plainGerami struct {
	particles.GeramiState
	params particles.GeramiParams
	shape  lattice.Shape
}

// PlainGerami returns an engine that takes the parallel step in the simplest way.
func PlainGerami(rules model.Gerami, params particles.GeramiParams, shape lattice.Shape) lattice.Engine {
	return particles.NewGeramiEngine(rules, shape, &plainGerami{params: params, shape: shape})
}

func (g *plainGerami) Run(seed uint64, step int64, tallies []particles.Tally) (int, error) {
	g.params.SetStep(step)
	tally, best := particles.Tally{Moves: len(g.Predators)}, map[int]uint64{}
	for i, p := range g.Predators {
		direction, _, rank := g.params.Draw(seed, step, p.Identity)
		p.Site = g.hop(p.Site, int(direction))
		if g.Predators[i] = p; g.Delay[p.Site] == 0 {
			best[p.Site] = max(best[p.Site], rank)
		}
	}
	var living []particles.Predator
	for _, p := range g.Predators {
		_, breedingWord, rank := g.params.Draw(seed, step, p.Identity)
		kind := g.params.Kinds.Of(p.Site)
		rates := g.params.Rates[kind]
		if p.Energy--; best[p.Site] == rank {
			p.Energy, g.Delay[p.Site] = int(rates.Energy), rates.Regrowth
			tally.Eaten++
			tally.EatenOn[kind]++
		}
		if share := p.Energy / 2; rates.Breeds(breedingWord) && share > 0 {
			p.Energy -= share
			living = append(living, particles.Predator{Site: p.Site, Identity: particles.Offspring(seed, step, p.Identity), Energy: share})
			tally.Born++
		}
		if p.Energy == 0 {
			tally.Died++
		} else {
			living = append(living, p)
		}
	}
	for site, delay := range g.Delay {
		g.Delay[site] = max(delay, 1) - 1
	}
	g.Predators, tallies[0] = living, tally
	return 1, nil
}

func (g *plainGerami) hop(site, direction int) int {
	axis := direction / 2
	stride, side := g.shape[:axis].Sites(), g.shape[axis]
	position := site / stride % side
	next := position + 1 - 2*(direction%2)
	to := site + ((next+side)%side-position)*stride
	if g.params.Closed[axis] && (next < 0 || next == side) || g.params.Kinds.IsOutside(to) {
		return site
	}
	return to
}

func (g *plainGerami) Load(state *particles.GeramiState, _ int64) error {
	g.Delay, g.Predators = slices.Clone(state.Delay), slices.Clone(state.Predators)
	return nil
}

func (g *plainGerami) Store(state *particles.GeramiState, _ int64) error {
	copy(state.Delay, g.Delay)
	state.Predators = append(state.Predators, g.Predators...)
	return nil
}

func (*plainGerami) Close() error { return nil }
