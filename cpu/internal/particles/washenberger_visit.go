package particles

import (
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/random"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// A tile's slots are summed in rows, to find a particle quickly.
const (
	rowSlots = 8
	tileRows = scheme.TileSlots / rowSlots
)

// washenbergerWorker runs one tile at a time by Gillespie's method, while its surroundings stand still.
//
// A move takes four random words: for the wait; for the particle, counted by slot with prey before
// predators; for the direction, and from its low bits a birth or death; and for the first predation trials.
type washenbergerWorker struct {
	*washenberger
	// vector is nil where the worker takes one tile at a time.
	vector tileVisitor
	// visit is the number of the present visit in its step, and visitTime its length.
	visit, visitTime uint32

	tilePlace
	stream random.Stream
	// timeLeft is what the visit still has. A wait is an exponential time over the number of
	// particles, and the remainder of that division is carried on, which matters in a crowd.
	timeLeft, remainder uint32

	workerResult
}

// visitWord is the second word of a tile's Philox counter.
func (w *washenbergerWorker) visitWord(tile int) uint32 { return uint32(tile>>32)<<4 | w.visit }

func (w *washenbergerWorker) visitTile() {
	w.tile = w.Index(&w.at)
	w.stream = random.NewStream(w.seed, uint32(w.tile), w.visitWord(w.tile), uint32(w.step), uint32(w.step>>32))
	w.timeLeft, w.remainder = w.visitTime, 0
	w.runTile()
}

// runTile runs the rest of a visit.
func (w *washenbergerWorker) runTile() {
	if w.plain || !w.gillespieSparse() {
		w.gillespie()
	}
}

func (w *washenbergerWorker) word() (word uint32) {
	word, w.stream = w.stream.Next()
	return word
}

// gillespie runs the rest of a visit, with any number of particles. It is the plain twin of
// gillespieSparse and of the vector kernels.
func (w *washenbergerWorker) gillespie() {
	var (
		rows      [tileRows]uint32
		particles int
	)
	low, high := w.parts(w.tile)
	for row := range rows {
		sum := 0
		for slot := row * rowSlots; slot < (row+1)*rowSlots; slot++ {
			sum += int(low[slot]) + int(low[predatorCell+slot]) + int(high[slot]) + int(high[predatorCell+slot])
		}
		rows[row], particles = uint32(sum), particles+sum
	}
	if particles > model.MaxCrowd {
		w.err = scheme.ErrCrowded
		return
	}
	for n := uint32(particles); n > 0; {
		time := w.params.Exponential(w.word()) + w.remainder
		if time/n >= w.timeLeft {
			return
		}
		w.timeLeft, w.remainder = w.timeLeft-time/n, time%n

		from, species := w.find(&rows, uint32(uint64(w.word())*uint64(n)>>32))
		cell := species*predatorCell + from
		w.set(w.tile, cell, w.get(w.tile, cell)-1)
		rows[from/rowSlots]--
		n--

		scaled := uint64(w.word()) * uint64(2*w.Dim)
		tile, to := w.neighbour(&w.Tiling, from, uint32(scaled>>32))
		if w.isOutside(tile, to) {
			tile, to = w.tile, from
		}
		if gain := w.land(tile, to, species, uint32(scaled), w.word()); tile == w.tile {
			rows[to/rowSlots] += gain
			n += gain
		}
	}
}

// find returns the slot and species of particle number k. It has no branch that could be mispredicted.
func (w *washenbergerWorker) find(rows *[tileRows]uint32, k uint32) (slot, species uint32) {
	var sum, before uint32
	for _, count := range rows {
		sum += count
		passed := 1 - below(k, sum)
		slot, before = slot+passed*rowSlots, before+count&-passed
	}
	low, high := w.parts(w.tile)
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

func (w *washenberger) isOutside(tile int, slot uint32) bool {
	return w.kinds != nil && w.kinds[tile*scheme.TileSlots+int(slot)] == landscape.Outside
}

// ratesOn returns those of a site inside.
func (w *washenberger) ratesOn(tile int, slot uint32) *scheme.WashenbergerRates {
	if w.kinds == nil {
		return &w.params.Rates[0]
	}
	return &w.params.Rates[w.kinds[tile*scheme.TileSlots+int(slot)]]
}

// land puts a particle on a site and lets it breed, or hunt and die. It returns what the site has gained.
func (w *washenbergerWorker) land(tile int, slot, species, reactionWord, predationWord uint32) uint32 {
	w.tally.Moves++
	rates := w.ratesOn(tile, slot)
	reacts, cell := below(reactionWord>>1, rates.BirthOrDeath[species]), species*predatorCell+slot
	if species == 0 {
		w.set(tile, cell, w.get(tile, cell)+1+reacts)
		w.tally.Born += int(reacts)
		return 1 + reacts
	}
	w.set(tile, cell, w.get(tile, cell)+1-reacts)
	w.hunt(rates, tile, slot, predationWord)
	w.tally.Died += int(reacts)
	return 1 - reacts
}

// hunt turns the prey that a predator catches on a site into predators.
func (w *washenbergerWorker) hunt(rates *scheme.WashenbergerRates, tile int, slot, predationWord uint32) {
	prey := w.get(tile, slot)
	if eaten := w.catch(rates, prey, predationWord); eaten != 0 {
		w.set(tile, slot, prey-eaten)
		w.set(tile, predatorCell+slot, w.get(tile, predatorCell+slot)+eaten)
	}
}

// catch returns how many of so many prey a predator eats.
func (w *washenbergerWorker) catch(rates *scheme.WashenbergerRates, prey, predationWord uint32) uint32 {
	eaten, untried := rates.EatNext(predationWord, prey)
	for untried > 0 {
		var more uint32
		more, untried = rates.EatNext(w.word(), untried)
		eaten += more
	}
	w.tally.Eaten += int(eaten)
	return eaten
}
