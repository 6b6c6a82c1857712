package model

import (
	"math"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// NoNeighbour stands in a one-site reaction where the neighbour's state would.
const NoNeighbour = -1

// Reaction turns a site, or a site and one neighbour, from one state into another.
type Reaction struct {
	// From and To hold the site's state, then the neighbour's or NoNeighbour.
	From, To [2]int
	// Rate is for each site. With a neighbour, it is shared among the 2d of them.
	Rate float64
}

// Reactions is a continuous-time model of sites and their nearest neighbours.
type Reactions struct {
	Sites
	List []Reaction

	// shares turns start densities into the probability of each state.
	shares func(densities map[string]float64) ([]float64, error)
}

// Oriented returns the reactions that change something, each turned so that the site changes.
// The dynamics are the same, since a bond is picked equally often from either end, but a reaction
// with a catalyst then leaves the neighbour alone.
func (r Reactions) Oriented() []Reaction {
	var list []Reaction
	for _, reaction := range r.List {
		if reaction.Rate == 0 || reaction.From == reaction.To {
			continue
		}
		if reaction.From[0] == reaction.To[0] {
			reaction.From = [2]int{reaction.From[1], reaction.From[0]}
			reaction.To = [2]int{reaction.To[1], reaction.To[0]}
		}
		list = append(list, reaction)
	}
	return list
}

// Applies reports whether the reaction can happen to a site and a neighbour in these states.
func (r Reaction) Applies(site, neighbour int) bool {
	return r.From[0] == site && (r.From[1] == neighbour || r.From[1] == NoNeighbour)
}

// LargestRate is the largest total rate of the oriented reactions, over the states of a site and a neighbour.
func (r Reactions) LargestRate() float64 {
	list, largest := r.Oriented(), 0.0
	for site := range r.States {
		for neighbour := range r.States {
			total := 0.0
			for _, reaction := range list {
				if reaction.Applies(site, neighbour) {
					total += reaction.Rate
				}
			}
			largest = max(largest, total)
		}
	}
	return largest
}

// AttemptRate is the number of attempts on a site in one unit of time: the largest rate, rounded
// up to a whole number of sweep pairs at the default step.
func (r Reactions) AttemptRate() float64 {
	const pair = 2 * DefaultDt
	return max(1, math.Ceil(r.LargestRate()/pair)) * pair
}

// StepsPerUnit implements Rules. A step is a sweep and its mirror image.
func (r Reactions) StepsPerUnit(n Numerics) float64 { return r.AttemptRate() / (2 * n.Dt) }

// Start implements Rules.
func (r Reactions) Start(array lattice.Array, densities map[string]float64, seed uint64) (lattice.Source, error) {
	shares, err := r.shares(densities)
	if err != nil {
		return nil, err
	}
	return independentSites(array, shares, seed), nil
}

// Shares returns the probability of each state in a start with these densities.
func (r Reactions) Shares(densities map[string]float64) ([]float64, error) {
	return r.shares(densities)
}
