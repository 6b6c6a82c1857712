package particletest

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/scheme/particles"
)

// plainHerd is the plain twin of the parallel kernels of Gerami's model.
type plainHerd struct {
	particles.Pasture
	lots  particles.Lots
	shape lattice.Shape
}

// PlainGerami returns an engine that draws these lots in the simplest way.
func PlainGerami(rules model.Gerami, lots particles.Lots, shape lattice.Shape) lattice.Engine {
	return particles.NewGraze(rules, shape, &plainHerd{lots: lots, shape: shape})
}

func (h *plainHerd) Run(seed uint64, step int64, tallies []particles.Tally) (int, error) {
	tally, best := particles.Tally{Moves: len(h.Grazers)}, map[int]uint64{}
	for i, g := range h.Grazers {
		direction, _, rank := h.lots.Draw(seed, step, g.Identity)
		stride, side := h.shape[:direction/2].Sites(), h.shape[direction/2]
		position := g.Site / stride % side
		g.Site += ((position+side+1-2*int(direction%2))%side - position) * stride
		if h.Grazers[i] = g; h.Wait[g.Site] == 0 {
			best[g.Site] = max(best[g.Site], rank)
		}
	}
	var living []particles.Grazer
	for _, g := range h.Grazers {
		_, breeds, rank := h.lots.Draw(seed, step, g.Identity)
		if g.Energy--; best[g.Site] == rank {
			g.Energy, h.Wait[g.Site] = int(h.lots.Energy), h.lots.Regrowth
			tally.Eaten++
		}
		if share := g.Energy / 2; breeds && share > 0 {
			g.Energy -= share
			living = append(living, particles.Grazer{Site: g.Site, Identity: particles.Offspring(seed, step, g.Identity), Energy: share})
			tally.Born++
		}
		if g.Energy == 0 {
			tally.Died++
		} else {
			living = append(living, g)
		}
	}
	for site, wait := range h.Wait {
		h.Wait[site] = max(wait, 1) - 1
	}
	h.Grazers, tallies[0] = living, tally
	return 1, nil
}

func (h *plainHerd) Load(p *particles.Pasture, _ int64) error {
	h.Wait, h.Grazers = slices.Clone(p.Wait), slices.Clone(p.Grazers)
	return nil
}

func (h *plainHerd) Store(p *particles.Pasture, _ int64) error {
	copy(p.Wait, h.Wait)
	p.Grazers = append(p.Grazers, h.Grazers...)
	return nil
}

func (*plainHerd) Close() error { return nil }
