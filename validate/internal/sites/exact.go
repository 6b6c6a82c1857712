package sites

import (
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// exact compares every back end's ensemble with the master equation of a cell: the probability of
// each state on each site, at one time after a fixed start.
//
// The system is the cell itself, or many copies of a cell whose start keeps them from meeting.
// Copies bring 3D and distant partner tiles within reach, and give a GPU a large ensemble cheaply.
type exact struct {
	harness.System
	cell     lattice.Shape
	start    string
	rates    rates
	time     float64
	replicas int
	// bias is the schedule's error at the default step, which the reference does not have.
	bias float64
	// counted says that the reference makes exactly N attempts in a unit of time, not a Poisson number.
	counted bool
}

// A tiny lattice keeps a GPU waiting for dispatches, so there it gets this many times fewer replicas.
const tinyOnGPU = 128

func (e exact) run(t *harness.Trial) error {
	start := spelled(e.cell, e.start)
	equation := newMasterEquation(e.rates, start.on(e.cell))
	continuous, copies := equation.at(e.time), e.Shape.Sites()/e.cell.Sites()
	for _, name := range t.Backends() {
		p, replicas, bias := continuous, e.replicas, e.bias
		switch {
		case name != backend.Reference && !tiles(e.Shape):
			continue
		case name == backend.Reference && e.counted && copies == 1:
			p, bias = equation.afterAttempts(int(e.time*float64(e.cell.Sites()))), 0
		case name == backend.Reference:
			bias = 0
		case name == backend.GPU && copies == 1:
			replicas /= tinyOnGPU
		}
		subject, err := t.Open(e.System, name)
		if err != nil {
			return err
		}
		states := alphabetOf(subject).States
		tallies, err := e.ensemble(t, subject, start.on(e.Shape), len(states), t.Length(replicas))
		if err != nil {
			return err
		}
		// A share of n independent copies has an error of at most 1/(2√n).
		margin := tolerance{bias, 1 / (2 * math.Sqrt(float64(replicas*copies)))}.margin(t)
		var parts []harness.Comparison
		want, got := harness.Curve{Name: "master equation"}, harness.Curve{Name: string(name)}
		for i, probability := range equation.marginals(p, len(states)) {
			site, state := i/len(states), i%len(states)
			label := fmt.Sprintf("site %d %s", site, states[state])
			parts = append(parts, harness.Comparison{Label: label, Expected: harness.Exact(probability), Measured: tallies[i].Mean(), Margin: margin})
			if state == 1 {
				want.Add(float64(site), harness.Exact(probability))
				got.Add(float64(site), tallies[i].Mean())
			}
		}
		t.EqualAll(string(name), parts)
		t.Plot(harness.Overlay{Title: string(name), X: "site", Y: "probability of " + states[1], Curves: []harness.Curve{want, got}})
	}
	return nil
}

// ensemble takes each replica's shares among its copies as one sample.
func (e exact) ensemble(t *harness.Trial, subject *harness.Subject, start *lattice.Dense, states, replicas int) ([]harness.RunningMean, error) {
	places, copies := folding(e.Shape, e.cell), float64(e.Shape.Sites()/e.cell.Sites())
	tallies, counts := make([]harness.RunningMean, e.cell.Sites()*states), make([]int, e.cell.Sites()*states)
	for range replicas {
		end, err := evolve(subject, start, t.Seed(), e.time)
		if err != nil {
			return nil, err
		}
		clear(counts)
		for site, state := range end.Data {
			counts[int(places[site])*states+int(state)]++
		}
		for i, count := range counts {
			tallies[i].Add(float64(count) / copies)
		}
	}
	return tallies, nil
}

func evolve(subject *harness.Subject, start *lattice.Dense, seed uint64, time float64) (*lattice.Dense, error) {
	if err := subject.Begin(start, seed); err != nil {
		return nil, err
	}
	if err := subject.Advance(time); err != nil {
		return nil, err
	}
	return subject.State()
}
