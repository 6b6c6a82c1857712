package reference

import (
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// A rate that changes in time keeps its mean over each of so many parts of a step.
const stepParts = 64

type reactions struct {
	*siteEngine
	rules        model.Reactions
	stepsPerUnit float64
	// byState lists, for each kind, the reactions that begin with a site in each state, as they were written.
	byState [][model.MaxStates][]model.Reaction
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
	r := &reactions{siteEngine: engine, rules: rules, stepsPerUnit: rules.StepsPerUnit(numerics)}
	r.byState = make([][model.MaxStates][]model.Reaction, rules.Landscape.Kinds())
	r.setRates(model.Moment{})
	engine.takeStep = r.attempts
	return engine, nil
}

func (r *reactions) setRates(m model.Moment) {
	r.clock = 1
	for kind := range r.byState {
		var totals [model.MaxStates]float64
		m.Kind = kind
		for state, list := range r.byState[kind] {
			r.byState[kind][state] = list[:0]
		}
		for _, reaction := range r.rules.List {
			state := reaction.From[0]
			reaction.Rate = reaction.RateAt(m)
			r.byState[kind][state] = append(r.byState[kind][state], reaction)
			totals[state] += reaction.Rate
			r.clock = max(r.clock, totals[state])
		}
	}
}

func (r *reactions) attempts() (count int) {
	if !r.rules.Forced() {
		return r.tick(r.stepsPerUnit)
	}
	for part := range stepParts {
		r.setRates(model.DuringStep(0, r.step, r.stepsPerUnit).Part(part, stepParts))
		count += r.tick(stepParts * r.stepsPerUnit)
	}
	return count
}

// tick runs the clocks for a time of 1/perUnit, and returns the number of their ticks.
func (r *reactions) tick(perUnit float64) int {
	ticks := int(distuv.Poisson{Lambda: r.clock * float64(r.inside) / perUnit, Src: &r.generator}.Rand())
	for range ticks {
		r.update(r.pick(r.random))
	}
	return ticks
}

func (r *reactions) update(site int) {
	u := r.random.Float64() * r.clock
	for _, reaction := range r.byState[r.kind(site)][r.Data[site]] {
		if u -= reaction.Rate; u < 0 {
			r.react(site, reaction)
			return
		}
	}
}

func (r *reactions) react(site int, reaction model.Reaction) {
	if reaction.From[1] != model.NoNeighbour {
		neighbour := r.neighbour(site, r.random.IntN(r.directions()))
		if neighbour == outside || int(r.Data[neighbour]) != reaction.From[1] {
			return
		}
		r.Data[neighbour] = uint8(reaction.To[1])
	}
	r.Data[site] = uint8(reaction.To[0])
}
