package particles

import "github.com/lotka-sim/lotka/internal/core/landscape"

// drawnAtOnce predators make whole groups for the vector kernel.
const drawnAtOnce = 240

func (w *geramiWorker) hop(s *slab) {
	s.leaving[0], s.leaving[1] = s.leaving[0][:0], s.leaving[1][:0]
	w.tally.Moves += len(s.predators)
	// From the end, so that one who leaves is replaced by one who has hopped.
	for end := len(s.predators); end > 0; end -= len(w.draws) {
		first := max(0, end-len(w.draws))
		draws := w.draws[:end-first]
		for i := range draws {
			draws[i] = s.predators[first+i].identity
		}
		if w.philox(w.seed, w.step, draws); w.params.Kinds == nil {
			w.move(s, first, draws)
		} else {
			w.moveOnKinds(s, first, draws)
		}
	}
}

// next returns the coordinate that a hop would give a predator along its axis.
func (g *gerami) next(p *predator, direction uint32) uint32 {
	if position := p.coords[direction/2] + 1 - 2*(direction%2); position < g.sides[direction/2] {
		return position
	}
	return g.pastEdge[direction]
}

// move hops the predators from first on, and marks those that will breed.
func (w *geramiWorker) move(s *slab, first int, draws []uint64) {
	g, predators, rates := w.gerami, s.predators, w.params.Rates[0]
	for i := len(draws) - 1; i >= 0; i-- {
		p, direction := &predators[first+i], g.params.Direction(uint32(draws[i]))
		if rates.Breeds(uint32(draws[i] >> 32)) {
			p.energy |= breedingFlag
		}
		if p.coords[direction/2] = g.next(p, direction); p.coords[g.last]-s.firstPlane >= s.planes {
			predators = s.leave(predators, p, direction)
		}
	}
	s.predators = predators
}

// moveOnKinds is move on a lattice with kinds. They are seldom in the cache, so a first loop fetches many at once.
func (w *geramiWorker) moveOnKinds(s *slab, first int, draws []uint64) {
	g, predators := w.gerami, s.predators
	var ahead [drawnAtOnce]byte
	for i, draw := range draws {
		p, direction := &predators[first+i], g.params.Direction(uint32(draw))
		ahead[i] = g.params.Kinds[g.siteOf(p)+(int(g.next(p, direction))-int(p.coords[direction/2]))*g.strides[direction/2]]
	}
	for i := len(draws) - 1; i >= 0; i-- {
		p, direction, kind := &predators[first+i], g.params.Direction(uint32(draws[i])), ahead[i]
		if kind == landscape.Outside {
			kind = g.params.Kinds[g.siteOf(p)]
		} else {
			p.coords[direction/2] = g.next(p, direction)
		}
		if g.params.Rates[kind].Breeds(uint32(draws[i] >> 32)) {
			p.energy |= breedingFlag
		}
		if p.coords[g.last]-s.firstPlane >= s.planes {
			predators = s.leave(predators, p, direction)
		}
	}
	s.predators = predators
}

// leave hands one of the predators to the next slab, and returns the rest.
func (s *slab) leave(predators []predator, p *predator, direction uint32) []predator {
	s.leaving[direction%2] = append(s.leaving[direction%2], *p)
	*p = predators[len(predators)-1]
	return predators[:len(predators)-1]
}
