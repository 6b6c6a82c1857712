package spread

import "github.com/lotka-sim/lotka/internal/core/model"

// lipowskiRule is Lipowski's model with a Poisson clock on each site: a prey breeds at the rate r,
// and a predator acts at the rate 1 − r.
//
// In a background of prey, a birth belongs to the clock of the site that it fills. A prey with f
// free neighbours fills each at the rate r/f. So a free site asks each neighbour at the rate r, and
// one with a prey agrees with the probability 1/f.
type lipowskiRule struct {
	amidPrey bool
	// predatorBound holds, by state, the bound on the random word below which a tick is the predator's.
	predatorBound [model.MaxStates]uint64
}

func (d *dynamics) setLipowski(r float64, dim int) {
	const empty, prey, predator, both, none = 0, model.PreyBit, model.PredatorBit, model.PreyBit | model.PredatorBit, model.NoNeighbour
	rule := &lipowskiRule{amidPrey: d.background&prey != 0}
	for state := range both + 1 {
		hasPrey := state&prey != 0
		switch {
		case rule.amidPrey && !hasPrey:
			d.rates[state] = 2 * float64(dim) * r
		case !rule.amidPrey && hasPrey:
			d.rates[state] = r
		}
		if state&predator != 0 && r < 1 {
			d.rates[state] += 1 - r
			rule.predatorBound[state] = wordBelow((1 - r) / d.rates[state])
		}
	}
	add := func(rate float64, from, to [2]int) {
		if rate > 0 {
			d.changes = append(d.changes, model.Reaction{From: from, To: to})
		}
	}
	add(1-r, [2]int{predator, none}, [2]int{empty, none})
	add(1-r, [2]int{both, none}, [2]int{predator, none})
	for _, other := range []int{empty, prey} {
		add(1-r, [2]int{both, other}, [2]int{predator, other | predator})
	}
	for _, parent := range []int{prey, both} {
		for _, other := range []int{empty, predator} {
			add(r, [2]int{other, parent}, [2]int{other | prey, parent})
		}
	}
	d.lipowski = rule
}

// tickLipowski carries out one tick of a site's clock.
func (r *replica) tickLipowski(site address, state int, word uint64) {
	switch {
	case word >= r.lipowski.predatorBound[state]:
		if r.lipowski.amidPrey {
			r.askForPrey(site, state)
		} else {
			r.breed(site, model.PreyBit)
		}
	case state&model.PreyBit != 0:
		r.set(site, model.PredatorBit)
		r.breed(site, model.PredatorBit)
	default:
		r.set(site, 0)
	}
}

func (r *replica) askForPrey(site address, state int) {
	direction, word := below(r.directions, r.random.next())
	parent := r.neighbour(site, direction)
	if r.state(parent)&model.PreyBit == 0 {
		return
	}
	var free [8]address
	if choice, _ := below(r.lacking(&free, parent, model.PreyBit), word); choice == 0 {
		r.set(site, state|model.PreyBit)
	}
}

// breed puts an offspring on one of the neighbours that lack the species, each equally likely.
func (r *replica) breed(site address, species int) {
	var free [8]address
	if n := r.lacking(&free, site, species); n > 0 {
		choice, _ := below(n, r.random.next())
		r.set(free[choice], r.state(free[choice])|species)
	}
}

// lacking lists a site's neighbours that lack a species, and returns their number.
func (r *replica) lacking(free *[8]address, site address, species int) (n int) {
	for direction := range r.directions {
		next := r.linked(site, direction)
		if next < pageSites {
			next = r.link(site, direction)
		}
		free[n&7] = next
		n += min(1, species&^r.state(next))
	}
	return n
}
