package reference

import (
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

type reactions struct {
	*siteEngine
	// byState lists the reactions that begin with a site in each state, as they were written.
	byState [model.MaxStates][]model.Reaction
	// clock is the rate at which each site is picked: no state's reactions add up to more.
	clock float64
}

// checkReactionShape refuses a lattice on which newReactions cannot run.
func checkReactionShape(shape lattice.Shape) error {
	if slices.Contains(shape, 1) {
		return usage.Refusef("size %v: along a side of 1 a site would react with itself", shape).Use("a --size that leaves that side out")
	}
	return nil
}

// newReactions returns a reaction model in exact continuous time: every site has a Poisson clock,
// and at each tick a reaction happens with a probability in proportion to its rate.
func newReactions(rules model.Reactions, shape lattice.Shape, numerics model.Numerics) (lattice.Engine, error) {
	engine, err := newSiteEngine(rules, shape)
	if err != nil {
		return nil, err
	}
	r := &reactions{siteEngine: engine, clock: 1}
	var totals [model.MaxStates]float64
	for _, reaction := range rules.List {
		state := reaction.From[0]
		r.byState[state] = append(r.byState[state], reaction)
		totals[state] += reaction.Rate
		r.clock = max(r.clock, totals[state])
	}
	ticks := distuv.Poisson{Lambda: r.clock * float64(engine.sites) / rules.StepsPerUnit(numerics), Src: &engine.generator}
	engine.attempts = func() int { return int(ticks.Rand()) }
	engine.attempt = r.update
	return engine, nil
}

func (r *reactions) update(site int) {
	u := r.random.Float64() * r.clock
	for _, reaction := range r.byState[r.Data[site]] {
		if u -= reaction.Rate; u < 0 {
			r.react(site, reaction)
			return
		}
	}
}

func (r *reactions) react(site int, reaction model.Reaction) {
	if reaction.From[1] != model.NoNeighbour {
		neighbour := r.neighbour(site, r.random.IntN(r.directions()))
		if int(r.Data[neighbour]) != reaction.From[1] {
			return
		}
		r.Data[neighbour] = uint8(reaction.To[1])
	}
	r.Data[site] = uint8(reaction.To[0])
}
