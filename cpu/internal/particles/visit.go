package particles

import (
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/random"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// A tile's slots are summed in rows, to find a particle quickly.
const (
	rowSlots = 8
	tileRows = scheme.TileSlots / rowSlots
)

// visitor runs one tile at a time by Gillespie's method, while its surroundings stand still.
//
// A move takes four random words: for the wait; for the particle, counted by slot with prey before
// predators; for the direction, and from its low bits a birth or death; and for the first bite.
type visitor struct {
	*walkers
	at    [3]int
	width [3]uint32
	tile  int

	stream random.Stream
	// left is the time that the visit still has. A wait is an exponential time over the number of
	// particles, and spare carries the remainder, which matters in a crowd.
	left, spare uint32

	report
}

func (v *visitor) visitTile(visit int, time uint32) {
	v.tile = v.Index(&v.at)
	v.stream = random.NewStream(v.seed, uint32(v.tile), uint32(v.tile>>32)<<4|uint32(visit), uint32(v.step), uint32(v.step>>32))
	v.left, v.spare = time, 0
	if v.plain || !v.finishSparse() {
		v.finish()
	}
}

func (v *visitor) word() (word uint32) {
	word, v.stream = v.stream.Next()
	return word
}

// finish runs the rest of a visit, with any number of particles.
func (v *visitor) finish() {
	var (
		rows      [tileRows]uint32
		particles int
	)
	low, high := v.parts(v.tile)
	for row := range rows {
		sum := 0
		for slot := row * rowSlots; slot < (row+1)*rowSlots; slot++ {
			sum += int(low[slot]) + int(low[predatorCell+slot]) + int(high[slot]) + int(high[predatorCell+slot])
		}
		rows[row], particles = uint32(sum), particles+sum
	}
	if particles > model.MaxCrowd {
		v.err = scheme.ErrCrowded
		return
	}
	for n := uint32(particles); n > 0; {
		time := v.odds.Exponential(v.word()) + v.spare
		if time/n >= v.left {
			return
		}
		v.left, v.spare = v.left-time/n, time%n

		from, species := v.find(&rows, uint32(uint64(v.word())*uint64(n)>>32))
		cell := species*predatorCell + from
		v.set(v.tile, cell, v.get(v.tile, cell)-1)
		rows[from/rowSlots]--
		n--

		turn := uint64(v.word()) * uint64(2*v.Dim)
		tile, to := v.neighbour(from, uint32(turn>>32))
		if gain := v.land(tile, to, species, uint32(turn), v.word()); tile == v.tile {
			rows[to/rowSlots] += gain
			n += gain
		}
	}
}

// find returns the slot and species of particle number k. It has no branch that could be mispredicted.
func (v *visitor) find(rows *[tileRows]uint32, k uint32) (slot, species uint32) {
	var sum, before uint32
	for _, count := range rows {
		sum += count
		passed := 1 - below(k, sum)
		slot, before = slot+passed*rowSlots, before+count&-passed
	}
	low, high := v.parts(v.tile)
	first := slot % predatorCell &^ (rowSlots - 1)
	sum = before
	for i := range uint32(rowSlots) {
		count := uint32(low[first+i]) + high[first+i] + uint32(low[predatorCell+first+i]) + high[predatorCell+first+i]
		sum += count
		passed := 1 - below(k, sum)
		slot, before = slot+passed, before+count&-passed
	}
	return slot, 1 - below(k-before, uint32(low[slot])+high[slot])
}

// below is 1 if a < b and else 0, without a branch.
func below(a, b uint32) uint32 { return uint32((uint64(a) - uint64(b)) >> 63) }

// neighbour returns the site next to a slot. Direction 2·axis goes up that axis, and the next one down.
func (v *visitor) neighbour(from, direction uint32) (tile int, slot uint32) {
	axis := direction / 2
	shift, mask, stride := uint(axis)*v.Bits, uint32(1)<<v.Bits-1, 1-2*(direction%2)
	if from>>shift&mask+stride < v.width[axis] {
		return v.tile, from + stride<<shift
	}
	at, along := v.at, &v.Axes[axis]
	slot = from &^ (mask << shift)
	if direction%2 == 0 {
		if at[axis]++; at[axis] == along.Tiles {
			at[axis] = 0
		}
		return v.Index(&at), slot
	}
	if at[axis]--; at[axis] < 0 {
		at[axis] = along.Tiles - 1
	}
	return v.Index(&at), slot | uint32(along.WidthOf(at[axis])-1)<<shift
}

// land puts a particle on a site and lets it breed, or hunt and die. It returns what the site has gained.
func (v *visitor) land(tile int, slot, species, fateWord, biteWord uint32) uint32 {
	v.tally.Moves++
	fated, prey := below(fateWord>>1, v.odds.Fate[species]), v.get(tile, slot)
	if species == 0 {
		v.set(tile, slot, prey+1+fated)
		v.tally.Born += int(fated)
		return 1 + fated
	}
	eaten := v.hunt(prey, biteWord)
	v.set(tile, slot, prey-eaten)
	v.set(tile, predatorCell+slot, v.get(tile, predatorCell+slot)+eaten+1-fated)
	v.tally.Died += int(fated)
	return 1 - fated
}

func (v *visitor) hunt(prey, biteWord uint32) uint32 {
	eaten, untried := v.odds.Bite(biteWord, prey)
	for untried > 0 {
		var more uint32
		more, untried = v.odds.Bite(v.word(), untried)
		eaten += more
	}
	v.tally.Eaten += int(eaten)
	return eaten
}
