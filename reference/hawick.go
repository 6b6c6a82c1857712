package reference

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/model"
)

// hawick is the spatial Lotka-Volterra equations. A state holds the prey of every site, and then the predators.
type hawick struct {
	*fields
	model.Hawick
}

// rulesAt returns those of each kind at a time.
func (e *hawick) rulesAt(t float64) []model.Hawick {
	rules := make([]model.Hawick, e.Landscape.Kinds())
	for kind := range rules {
		rules[kind] = e.At(model.Instant(kind, t))
	}
	return rules
}

func (e *hawick) rightHandSide(k, state []float64, t float64) {
	prey, predators, rules, room := state[:e.sites], state[e.sites:], e.rulesAt(t), new([6]int)
	for site := range e.sites {
		if !e.moves(site) {
			continue
		}
		h, u, v := &rules[e.kind(site)], prey[site], predators[site]
		around := e.neighbours(room, site)
		k[site] = h.Diffusion[0]*e.laplacian(prey, site, around) + h.Growth*u*(1-u/h.Capacity) - h.Predation*u*v
		k[e.sites+site] = h.Diffusion[1]*e.laplacian(predators, site, around) + h.Conversion*u*v - h.Death*v
	}
}

func (e *hawick) couple() {
	for field := range slices.Chunk(e.state, e.sites) {
		if e.Coupling != model.Laplacian {
			e.average(field)
		}
	}
}

// average replaces a field by its mean over each site's neighbours. A wall counts as the site itself.
func (e *hawick) average(field []float64) {
	for site := range field {
		if !e.moves(site) {
			e.trial[site] = field[site]
			continue
		}
		sum, count := 0.0, e.directions()
		for direction := range e.directions() {
			sum += field[e.hop(site, direction)]
		}
		if e.Coupling == model.Inclusive {
			sum, count = sum+field[site], count+1
		}
		e.trial[site] = sum / float64(count)
	}
	copy(field, e.trial)
}
