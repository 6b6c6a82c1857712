package spread

import (
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
)

const (
	stateBits = 3
	stateMask = 1<<stateBits - 1
)

// replica is one lattice, which a thread uses again and again. Each site that differs from the
// background is in the list of its state. Its cell holds its place in that list, and then its state
// XOR the background, so that the background is 0.
//
// The direct method of Gillespie, with ticks that may do nothing:
//
//	loop:
//		total = Σ rate[state] × len(list[state])
//		t += exponential / total
//		pick a list by its share of total, and a site in it
//		pick a direction, and an outcome by the states of the site and that neighbour
type replica struct {
	dynamics
	grid
	directions int
	lists      [model.MaxStates][]address
	random     generator
	waits      *ziggurat
	// next is the time of the next tick. It is +Inf or NaN if no site is active.
	next float64

	_ memory.Padding
}

func newReplica(d *dynamics, dim int) *replica {
	r := &replica{dynamics: *d, grid: newGrid(dim), directions: 2 * dim, waits: newZiggurat()}
	for state := range r.lists {
		r.lists[state] = make([]address, 0, 1024) // Short lists of two threads could share a cache line.
	}
	return r
}

// begin clears what the last run left, and puts one site at the origin.
func (r *replica) begin(origin int, random generator) {
	for state, list := range r.lists {
		for _, site := range list {
			*r.cell(site) = 0
		}
		r.lists[state] = list[:0]
	}
	r.random = random
	r.set(r.origin(), origin)
	r.next = r.waits.finish(&r.random, r.random.next()) / r.totalRate()
}

func (r *replica) state(site address) int { return int(*r.cell(site)&stateMask) ^ r.background }

func (r *replica) set(site address, state int) {
	cell := r.cell(site)
	if old := *cell; old != 0 {
		list := &r.lists[(int(old)^r.background)&stateMask]
		last := (*list)[len(*list)-1]
		(*list)[old>>stateBits], *r.cell(last) = last, old
		*list = (*list)[:len(*list)-1]
	}
	if *cell = 0; state != r.background {
		list := &r.lists[state&stateMask]
		*cell = uint32(len(*list)<<stateBits | (state ^ r.background))
		*list = append(*list, site)
	}
}

func (r *replica) rateOf(state int) float64 {
	return r.rates[state&stateMask] * float64(len(r.lists[state&stateMask]))
}

func (r *replica) totalRate() (total float64) {
	for _, state := range r.active {
		total += r.rateOf(state)
	}
	return total
}

// advance carries out the ticks up to a time, but at most so many, and returns their number.
func (r *replica) advance(until float64, most int) (ticks int) {
	if r.contact != nil {
		return r.advanceContact(until, most)
	}
	for total := r.totalRate(); r.next <= until && ticks < most; ticks++ {
		state := r.active[0]
		if len(r.active) > 1 {
			state = r.pickState(total)
		}
		list := r.lists[state&stateMask]
		i, word := below(len(list), r.random.next())
		if r.lipowski != nil {
			r.tickLipowski(list[i], state, word)
		} else {
			r.react(list[i], state&stateMask, word)
		}
		total, word = r.totalRate(), r.random.next()
		wait, ok := r.waits.try(word)
		if !ok {
			wait = r.waits.finish(&r.random, word)
		}
		r.next += wait / total
	}
	return ticks
}

// pickState never returns a state without sites: its sums are those of totalRate, and u is below the last.
func (r *replica) pickState(total float64) int {
	u, sum, passed := uniform(r.random.next())*total, 0.0, 0
	for _, state := range r.active[:len(r.active)-1] {
		if sum += r.rateOf(state); u >= sum {
			passed++
		}
	}
	return r.active[passed]
}

// react carries out one tick of a site's clock in a reaction model.
func (r *replica) react(site address, state int, word uint64) {
	direction, word := below(r.directions, word)
	for _, o := range r.alone[state] {
		if word < o.bound {
			r.set(site, o.site)
			return
		}
	}
	next := r.linked(site, direction)
	if next < pageSites {
		next = r.link(site, direction)
	}
	other := r.state(next)
	for _, o := range r.paired[state][other&stateMask] {
		if word < o.bound {
			if o.site != state {
				r.set(site, o.site)
			}
			if o.neighbour != other {
				r.set(next, o.neighbour)
			}
			return
		}
	}
}

// sites returns the number of sites in some states, other than the background.
func (r *replica) sites(states stateSet) (n int) {
	for state := range r.lists {
		if states.has(state) {
			n += len(r.lists[state])
		}
	}
	return n
}

// present returns the states that have sites, other than the background.
func (r *replica) present() (states stateSet) {
	for state := range r.lists {
		if len(r.lists[state]) > 0 {
			states |= setOf(state)
		}
	}
	return states
}

// squaredDistances sums those from the origin, over the sites in some states.
func (r *replica) squaredDistances(states stateSet) (sum float64) {
	for state := range r.lists {
		if states.has(state) {
			for _, site := range r.lists[state] {
				sum += r.squaredDistance(site)
			}
		}
	}
	return sum
}
