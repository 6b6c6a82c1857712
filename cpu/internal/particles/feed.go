package particles

import (
	"math/bits"
	"slices"

	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// feeder takes one band at a time through a half of Gerami's step.
type feeder struct {
	*herd
	// draws holds the random words of a few predators at a time, in whole groups of the vector kernel.
	draws [240]uint64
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
	f.tally.Moves += len(b.grazers)
	// From the end, so that one who leaves is replaced by one who has hopped.
	for end := len(b.grazers); end > 0; end -= len(f.draws) {
		first := max(0, end-len(f.draws))
		draws := f.draws[:end-first]
		for i := range draws {
			draws[i] = b.grazers[first+i].identity
		}
		f.philox(f.seed, f.step, draws)
		f.move(b, first, draws)
	}
}

func (f *feeder) move(b *band, first int, draws []uint64) {
	grazers, lots, sides, last := b.grazers, f.lots, f.sides, f.last
	for i := len(draws) - 1; i >= 0; i-- {
		g := &grazers[first+i]
		direction, breeds := lots.Hop(uint32(draws[i]), uint32(draws[i]>>32))
		if breeds {
			g.energy |= breeding
		}
		axis, down := direction/2, direction%2
		position := g.place[axis] + 1 - 2*down
		if side := sides[axis]; position >= side {
			position = down * (side - 1)
		}
		g.place[axis] = position
		if g.place[last]-b.firstLayer >= b.layers {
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
			grazers = append(grazers, grazer{scheme.Offspring(f.seed, f.step, g.identity), g.place, share})
			f.tally.Born++
		}
	}
	b.grazers = grazers
}
