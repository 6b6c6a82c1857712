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
	// Varied is nil for a rate that is one fixed number. The kind that counts is that of the site, not the neighbour's.
	Varied *Varied
}

// RateAt returns the mean of the rate over a moment.
func (r Reaction) RateAt(m Moment) float64 { return r.Varied.Or(r.Rate, m) }

// Reactions is a continuous-time model of sites and their nearest neighbours.
type Reactions struct {
	Sites
	List []Reaction

	// shares turns start densities into the probability of each state.
	shares func(densities map[string]float64) ([]float64, error)
}

// Oriented returns the reactions that change something, each turned so that the site changes.
// The dynamics are the same, since a bond is picked equally often from either end, but a reaction
// with a catalyst then leaves the neighbour alone. One whose rate goes by the site's kind stays as it is.
func (r Reactions) Oriented() []Reaction {
	var list []Reaction
	for _, reaction := range r.List {
		if reaction.Rate == 0 && reaction.Varied == nil || reaction.From == reaction.To {
			continue
		}
		if reaction.From[0] == reaction.To[0] && !reaction.Varied.ByKind() {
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

// largestRate is the largest total rate of the oriented reactions, over the kinds and the states of a site and a neighbour.
func (r Reactions) largestRate(rateOf func(reaction Reaction, kind int) float64) (largest float64) {
	list := r.Oriented()
	for kind := range r.Listed() {
		var totals [MaxStates][MaxStates]float64
		for _, reaction := range list {
			site, rate := reaction.From[0], rateOf(reaction, kind)
			for neighbour := range r.States {
				if reaction.Applies(site, neighbour) {
					totals[site][neighbour] += rate
					largest = max(largest, totals[site][neighbour])
				}
			}
		}
	}
	return largest
}

// LargestRate is the largest total rate of a site and a neighbour, over a span of time and all kinds.
func (r Reactions) LargestRate(span Moment) float64 {
	return r.largestRate(func(reaction Reaction, kind int) float64 { return reaction.RateAt(Moment{kind, span.From, span.To}) })
}

// RateBound is at least the LargestRate of any time.
func (r Reactions) RateBound() float64 {
	return r.largestRate(func(reaction Reaction, kind int) float64 { return reaction.Varied.Bounds(reaction.Rate, kind).High })
}

// AttemptRate is the number of attempts on a site in one unit of time: the largest rate, rounded
// up to a whole number of sweep pairs at the default step.
//
// It must not depend on the length of a run, which may be resumed. So where rates may grow far beyond their
// start, it goes by the start, and a step that needs more attempts is divided.
func (r Reactions) AttemptRate() float64 {
	const pair, far = 2 * DefaultDt, 4
	largest := r.LargestRate(Moment{})
	if r.Forced() {
		largest = max(largest, 1) // A slow rate may still change fast.
		if bound := r.RateBound(); bound <= far*largest {
			largest = max(largest, bound)
		}
	}
	return max(1, math.Ceil(largest/pair)) * pair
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
