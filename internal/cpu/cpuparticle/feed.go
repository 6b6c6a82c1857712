package cpuparticle

import (
	"math/bits"
	"slices"

	"github.com/lotka-sim/lotka/internal/particle"
)

// feeder takes one band at a time through a half of Gerami's step.
type feeder struct {
	*herd
	// onPlants lists the predators that have landed on a plant, and meals the best so far on each plant.
	onPlants, meals []arrival
	// table is an open hash table from a site to its place in meals, counted from 1.
	table []uint32

	report
}

type arrival struct {
	site   uint32
	grazer int
}

func (f *feeder) hop(b *band) {
	b.leaving[0], b.leaving[1] = b.leaving[0][:0], b.leaving[1][:0]
	grazers := b.grazers
	f.tally.Moves += len(grazers)
	// From the end, so that one who leaves is replaced by one who has hopped.
	for i := len(grazers) - 1; i >= 0; i-- {
		g := &grazers[i]
		direction, breeds, _ := f.lots.Draw(f.seed, f.step, g.identity)
		if breeds {
			g.energy |= breeding
		}
		axis, down := direction/2, direction%2
		position := g.place[axis] + 1 - 2*down
		if side := f.sides[axis]; position >= side {
			position = down * (side - 1)
		}
		g.place[axis] = position
		if g.place[f.last]-b.firstLayer >= b.layers {
			b.leaving[down] = append(b.leaving[down], *g)
			*g, grazers = grazers[len(grazers)-1], grazers[:len(grazers)-1]
		}
	}
	b.grazers = grazers
}

func (f *feeder) feed(b *band) {
	now := uint32(f.step + 1)
	f.findMeals(b)
	for _, meal := range f.meals {
		// Everyone loses 1 below.
		g := &b.grazers[meal.grazer]
		g.energy = g.energy&breeding | (f.lots.Energy + 1)
		b.crop(meal.site, now+f.lots.Regrowth-1)
	}
	f.tally.Eaten += len(f.meals)
	f.starveAndBreed(b)
	b.regrow(now)
}

func (f *feeder) findMeals(b *band) {
	f.onPlants = slices.Grow(f.onPlants[:0], len(b.grazers))
	onPlants, count := f.onPlants[:len(b.grazers)], 0
	for i := range b.grazers {
		site := uint32(f.siteOf(&b.grazers[i]) - b.firstSite)
		onPlants[count] = arrival{site, i}
		count += int(b.plants[site/64] >> (site % 64) & 1)
	}

	const golden = 0x9E3779B97F4A7C15
	tableBits := bits.Len(uint(4 * min(count, 64*len(b.plants))))
	f.table, f.meals = slices.Grow(f.table[:0], 1<<tableBits)[:1<<tableBits], f.meals[:0]
	clear(f.table)
	for _, a := range onPlants[:count] {
		slot := int(uint64(a.site) * golden >> (64 - tableBits))
		for f.table[slot] != 0 && f.meals[f.table[slot]-1].site != a.site {
			slot = (slot + 1) & (len(f.table) - 1)
		}
		if f.table[slot] == 0 {
			f.meals = append(f.meals, a)
			f.table[slot] = uint32(len(f.meals))
		} else if best := &f.meals[f.table[slot]-1]; f.rank(b, a) > f.rank(b, *best) {
			*best = a
		}
	}
}

// rank draws again what few predators need, which costs less than keeping it for all.
func (f *feeder) rank(b *band, a arrival) uint64 {
	_, _, rank := f.lots.Draw(f.seed, f.step, b.grazers[a.grazer].identity)
	return rank
}

func (f *feeder) starveAndBreed(b *band) {
	grazers := b.grazers
	for i := len(grazers) - 1; i >= 0; i-- {
		g := &grazers[i]
		if g.energy--; int32(g.energy) > 0 {
			continue
		}
		g.energy &^= breeding
		switch share := g.energy / 2; {
		case g.energy == 0:
			*g, grazers = grazers[len(grazers)-1], grazers[:len(grazers)-1]
			f.tally.Died++
		case share > 0:
			g.energy -= share
			grazers = append(grazers, grazer{particle.Offspring(f.seed, f.step, g.identity), g.place, share})
			f.tally.Born++
		}
	}
	b.grazers = grazers
}
