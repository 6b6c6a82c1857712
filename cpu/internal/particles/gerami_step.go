package particles

import (
	"math/bits"
	"slices"

	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// geramiWorker takes one slab at a time through a half of Gerami's step.
type geramiWorker struct {
	*gerami
	// draws holds the random words of a few predators at a time.
	draws [drawnAtOnce]uint64
	// onPlants lists the predators that have landed on a plant, and eaters the best so far on each plant.
	onPlants, eaters []arrival
	// buckets is an open-addressed hash map from a site to its index in eaters, counted from 1.
	buckets []uint32

	workerResult
}

type arrival struct {
	site     uint32
	predator int
}

func (w *geramiWorker) eatAndBreed(s *slab) {
	now := uint32(w.step + 1)
	w.findEaters(s)
	for _, eater := range w.eaters {
		p, kind := &s.predators[eater.predator], s.kinds.Of(int(eater.site))
		rates := &w.params.Rates[kind]
		// Everyone loses 1 below.
		p.energy = p.energy&breedingFlag | (rates.Energy + 1)
		s.removePlant(eater.site, kind, now+rates.Regrowth-1)
		w.tally.EatenOn[kind]++
	}
	w.tally.Eaten += len(w.eaters)
	w.starveAndBreed(s)
	s.regrow(now)
}

func (w *geramiWorker) findEaters(s *slab) {
	w.onPlants = slices.Grow(w.onPlants[:0], len(s.predators))
	onPlants, count := w.onPlants[:len(s.predators)], 0
	for i := range s.predators {
		site := uint32(w.siteOf(&s.predators[i]) - s.firstSite)
		onPlants[count] = arrival{site, i}
		count += int(s.plants[site/64] >> (site % 64) & 1)
	}

	const golden = 0x9E3779B97F4A7C15
	hashBits := bits.Len(uint(4 * min(count, 64*len(s.plants))))
	w.buckets, w.eaters = slices.Grow(w.buckets[:0], 1<<hashBits)[:1<<hashBits], w.eaters[:0]
	clear(w.buckets)
	for _, a := range onPlants[:count] {
		slot := int(uint64(a.site) * golden >> (64 - hashBits))
		for w.buckets[slot] != 0 && w.eaters[w.buckets[slot]-1].site != a.site {
			slot = (slot + 1) & (len(w.buckets) - 1)
		}
		if w.buckets[slot] == 0 {
			w.eaters = append(w.eaters, a)
			w.buckets[slot] = uint32(len(w.eaters))
		} else if best := &w.eaters[w.buckets[slot]-1]; w.rank(s, a) > w.rank(s, *best) {
			*best = a
		}
	}
}

// rank draws again what few predators need, which costs less than keeping it for all.
func (w *geramiWorker) rank(s *slab, a arrival) uint64 {
	_, _, rank := w.params.Draw(w.seed, w.step, s.predators[a.predator].identity)
	return rank
}

func (w *geramiWorker) starveAndBreed(s *slab) {
	predators := s.predators
	for i := len(predators) - 1; i >= 0; i-- {
		p := &predators[i]
		if p.energy--; int32(p.energy) > 0 {
			continue
		}
		p.energy &^= breedingFlag
		switch share := p.energy / 2; {
		case p.energy == 0:
			*p, predators = predators[len(predators)-1], predators[:len(predators)-1]
			w.tally.Died++
		case share > 0:
			p.energy -= share
			predators = append(predators, predator{scheme.Offspring(w.seed, w.step, p.identity), p.coords, share})
			w.tally.Born++
		}
	}
	s.predators = predators
}
