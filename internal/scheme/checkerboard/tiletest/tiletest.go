// Package tiletest holds what the tests of the checkerboard's back ends share.
package tiletest

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/lattice/ringtest"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

// The seed and the visit numbers of a trial need more than 32 bits.
const (
	Seed      = 0x0123456789ABCDEF
	FirstStep = 1<<32 - 1
	Steps     = 4
)

// Trial is a short run from a random state.
type Trial struct {
	*checkerboard.Scheme
	Name  string
	Rules model.SiteRules
	Start []byte
	// Replicas is empty unless the scheme is that of a bundle.
	Replicas lattice.Span
}

// Outcome is the state after a trial, and its columns after each step but the first.
type Outcome struct {
	State []byte
	Rows  [][]float64
}

// Equal compares two outcomes exactly.
func (o Outcome) Equal(other Outcome) bool {
	return bytes.Equal(o.State, other.State) && slices.EqualFunc(o.Rows, other.Rows, slices.Equal)
}

// Builtin returns the rules of a built-in site model.
func Builtin(t testing.TB, name string, settings map[string]string) model.SiteRules {
	t.Helper()
	m, err := model.New(name, settings)
	if err != nil {
		t.Fatal(err)
	}
	return m.Rules.(model.SiteRules)
}

// RandomReactions draws a model of 2 to 8 states with a column for each. With hopsOnly, every reaction is a swap.
func RandomReactions(r *rand.Rand, hopsOnly bool) model.Reactions {
	var rules model.Reactions
	states := 2 + r.IntN(model.MaxStates-1)
	for state := range states {
		name := fmt.Sprint("s", state)
		rules.States, rules.Densities = append(rules.States, name), append(rules.Densities, model.Density{Name: name, States: []int{state}})
	}
	for range 3 + r.IntN(10) {
		a, b := r.IntN(states), r.IntN(states)
		reaction := model.Reaction{From: [2]int{a, b}, To: [2]int{b, a}, Rate: r.ExpFloat64()}
		if !hopsOnly {
			if reaction.To = [2]int{r.IntN(states), r.IntN(states)}; r.IntN(3) == 0 {
				reaction.From[1], reaction.To[1] = model.NoNeighbour, model.NoNeighbour
			}
		}
		rules.List = append(rules.List, reaction)
	}
	return rules
}

// NewTrial returns a trial in which every state is equally likely at first.
func NewTrial(t testing.TB, rules model.SiteRules, shape lattice.Shape, dt float64) Trial {
	t.Helper()
	return newTrial(t, rules, shape, dt, lattice.Span{})
}

func newTrial(t testing.TB, rules model.SiteRules, shape lattice.Shape, dt float64, replicas lattice.Span) Trial {
	t.Helper()
	scheme, err := checkerboard.NewFor(replicas.Len(), rules, shape, model.Numerics{Dt: dt})
	if err != nil {
		t.Fatal(err)
	}
	r, start, states := rand.New(rand.NewPCG(Seed, 0)), make([]byte, max(replicas.Len(), 1)*shape.Sites()), len(rules.SiteStates().States)
	for i := range start {
		start[i] = byte(r.IntN(states))
	}
	return Trial{scheme, fmt.Sprintf("%T on %v folded %v", rules, shape, scheme.Lanes), rules, start, replicas}
}

// Run runs the trial on so many ranks, or as many as it allows, and joins their parts of the state.
func (trial Trial) Run(t testing.TB, ranks int, open func(lattice.Ring) (lattice.Engine, error)) Outcome {
	t.Helper()
	ranks = min(ranks, trial.Shape[trial.Dim()-1]/checkerboard.CellSide)
	parts := make([]Outcome, ranks)
	err := ringtest.Run(ranks, func(ring lattice.Ring) error {
		rank := ring.Rank()
		if ranks == 1 {
			ring = nil
		}
		engine, err := open(ring)
		if err != nil {
			return err
		}
		parts[rank], err = trial.runOn(engine)
		return errors.Join(err, engine.Close())
	})
	if err != nil {
		t.Fatalf("%s: %v", trial.Name, err)
	}
	for _, part := range parts[1:] {
		for i, state := range part.State {
			parts[0].State[i] += state
		}
	}
	return parts[0]
}

func (trial Trial) runOn(engine lattice.Engine) (Outcome, error) {
	outcome := Outcome{State: make([]byte, len(trial.Start))}
	for range Steps - 1 {
		outcome.Rows = append(outcome.Rows, make([]float64, max(trial.Replicas.Len(), 1)*len(trial.Rules.Columns())))
	}
	if err := errors.Join(engine.Write(0, trial.Start), engine.Begin(Seed, FirstStep)); err != nil {
		return outcome, err
	}
	// An engine may run one step on into the next, if no row comes between them.
	_, err := engine.Advance(2, [][]float64{nil})
	if err = errors.Join(err, engine.Measure(outcome.Rows[0])); err != nil {
		return outcome, err
	}
	_, err = engine.Advance(1, outcome.Rows[1:])
	return outcome, errors.Join(err, engine.Read(0, outcome.State))
}
