package spread

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/model"
)

// stateSet has a bit for each state.
type stateSet uint8

func setOf(states ...int) (set stateSet) {
	for _, state := range states {
		set |= 1 << state
	}
	return set
}

func (s stateSet) has(state int) bool { return s>>state&1 != 0 }

// outcome is what a tick of a site's clock does if its random word is below a bound, and below no earlier one.
type outcome struct {
	bound           uint64
	site, neighbour int
}

// dynamics is a model as seen from one background. Every event belongs to the clock of a site that
// differs from the background, so that the endless rest of the lattice needs none.
type dynamics struct {
	background int
	// rates holds that of a site's clock, by its state. The active states are those that have one.
	rates  [model.MaxStates]float64
	active []int
	// changes lists what can happen, with the background's own reactions.
	changes []model.Reaction

	// alone and paired are the outcomes of a reaction model, by the state of the site and of a random neighbour.
	alone  [model.MaxStates][]outcome
	paired [model.MaxStates][model.MaxStates][]outcome
	// lipowski, if not nil, takes their place.
	lipowski *lipowskiRule
	// contact, if not nil, says the same as they do to a faster loop.
	contact *contactRule
}

// newDynamics returns nil for rules that cannot be run from one site.
func newDynamics(rules model.Rules, dim, background int) *dynamics {
	d := &dynamics{background: background}
	switch rules := rules.(type) {
	case model.Reactions:
		d.setReactions(rules.Oriented())
	case model.Lipowski:
		d.setLipowski(rules.R, dim)
	default:
		return nil
	}
	for state, rate := range d.rates {
		if rate > 0 {
			d.active = append(d.active, state)
		}
	}
	d.contact = d.asContact()
	return d
}

// setReactions gives each reaction of two sites to one of them. Either will do, since a bond is
// picked equally often from both ends. If one needs a clock anyway, the other may go without.
func (d *dynamics) setReactions(reactions []model.Reaction) {
	d.changes = reactions
	var ticking stateSet
	for _, r := range reactions {
		if r.From[1] == model.NoNeighbour || r.From[1] == d.background {
			ticking |= setOf(r.From[0])
		} else if r.From[0] == d.background {
			ticking |= setOf(r.From[1])
		}
	}
	var owned [model.MaxStates][]model.Reaction
	for _, r := range reactions {
		first, second := r.From[0], r.From[1]
		if second != model.NoNeighbour && (first == d.background || !ticking.has(first) && ticking.has(second)) {
			slices.Reverse(r.From[:])
			slices.Reverse(r.To[:])
		}
		owned[r.From[0]] = append(owned[r.From[0]], r)
	}
	for state, own := range owned {
		// A site has one neighbour at a time, so reactions with different ones share their part of the clock.
		_, alone := outcomes(own, model.NoNeighbour, 0, 1)
		for neighbour := range model.MaxStates {
			_, total := outcomes(own, neighbour, alone, 1)
			d.rates[state] = max(d.rates[state], total)
		}
		d.alone[state], _ = outcomes(own, model.NoNeighbour, 0, d.rates[state])
		for neighbour := range model.MaxStates {
			d.paired[state][neighbour], _ = outcomes(own, neighbour, alone, d.rates[state])
		}
	}
}

// outcomes lays the reactions with one kind of neighbour end to end, from the rate sum on, within a clock's rate.
func outcomes(reactions []model.Reaction, neighbour int, sum, clock float64) (list []outcome, end float64) {
	for _, r := range reactions {
		if r.From[1] == neighbour {
			sum += r.Rate
			list = append(list, outcome{wordBelow(sum / clock), r.To[0], r.To[1]})
		}
	}
	return list, sum
}

// possible reports whether a change can happen among sites in these states.
func possible(change model.Reaction, present stateSet) bool {
	return present.has(change.From[0]) && (change.From[1] == model.NoNeighbour || present.has(change.From[1]))
}

// disturbance returns a change that needs only the background, which is absorbing if there is none.
func (d *dynamics) disturbance() (model.Reaction, bool) {
	for _, change := range d.changes {
		if possible(change, setOf(d.background)) {
			return change, true
		}
	}
	return model.Reaction{}, false
}

// reachable returns all states that may come from these and the background.
func (d *dynamics) reachable(present stateSet) stateSet {
	present |= setOf(d.background)
	for before := stateSet(0); before != present; {
		before = present
		for _, change := range d.changes {
			for _, state := range change.To {
				if state != model.NoNeighbour && possible(change, present) {
					present |= setOf(state)
				}
			}
		}
	}
	return present
}

// invades reports whether one site in this state may come to change a site of the background.
func (d *dynamics) invades(origin int) bool {
	present := d.reachable(setOf(origin))
	return slices.ContainsFunc(d.changes, func(change model.Reaction) bool {
		takes := func(i int) bool { return change.From[i] == d.background && change.To[i] != d.background }
		return possible(change, present) && (takes(0) || takes(1))
	})
}
