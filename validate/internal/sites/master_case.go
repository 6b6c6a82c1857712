package sites

import (
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// masterCase compares every back end's ensemble with the master equation of a cell: the probability of
// each state on each site, at one time after a fixed start.
//
// The system is the cell itself, or many copies of a cell whose start keeps them from meeting.
// Copies bring 3D and distant partner tiles within reach, and give a GPU a large ensemble cheaply.
type masterCase struct {
	harness.System
	cell  lattice.Shape
	start string
	rates rates
	// On a landscape, kinds is a pattern like start, with a dot for the outside, and byKind takes the place of rates.
	kinds    string
	byKind   []rates
	time     float64
	replicas int
	// bias is the schedule's error at the default step, which the reference does not have.
	bias float64
	// fixedAttempts says that the reference makes exactly N attempts in a unit of time, not a Poisson number.
	fixedAttempts bool
}

// A tiny lattice keeps a GPU waiting for dispatches, so there it gets this many times fewer replicas.
const tinyOnGPU = 128

func (c masterCase) run(t *harness.Trial) error {
	start := parsePattern(c.cell, c.start)
	rules, kinds := []rates{c.rates}, make([]uint8, c.cell.Sites())
	if c.kinds != "" {
		rules, kinds = c.byKind, parsePattern(c.cell, c.kinds).on(c.cell).Data
	}
	equation := newMasterEquation(rules, kinds, start.on(c.cell))
	continuous, copies := equation.at(c.time), c.copies()
	for _, name := range t.Backends() {
		p, replicas, bias := continuous, c.replicas, c.bias
		switch {
		case name != backend.Reference && !canTile(c.Shape) && c.Edges == "":
			continue
		case name == backend.Reference && c.fixedAttempts && copies == 1:
			p, bias = equation.afterAttempts(int(c.time*float64(c.cell.Sites()))), 0
		case name == backend.Reference:
			bias = 0
		case name == backend.GPU && copies == 1:
			replicas /= tinyOnGPU
		}
		subject, err := t.Open(c.System, name)
		if err != nil {
			return err
		}
		states := siteStatesOf(subject).States
		averages, err := c.ensemble(t, subject, start.on(c.Shape), len(states), t.Length(replicas))
		if err != nil {
			return err
		}
		// A share of n independent copies has an error of at most 1/(2√n).
		margin := tolerance{bias, 1 / (2 * math.Sqrt(float64(replicas*copies)))}.margin(t)
		var parts []harness.Comparison
		want, got := harness.Curve{Name: "master equation"}, harness.Curve{Name: string(name)}
		for i, probability := range equation.marginals(p, len(states)) {
			site, state := i/len(states), i%len(states)
			if kinds[site] == outside {
				continue
			}
			label := fmt.Sprintf("site %d %s", site, states[state])
			parts = append(parts, harness.Comparison{Label: label, Expected: harness.Exact(probability), Measured: averages[i].Mean(), Margin: margin})
			if state == 1 {
				want.Add(float64(site), harness.Exact(probability))
				got.Add(float64(site), averages[i].Mean())
			}
		}
		t.EqualAll(string(name), parts)
		t.Plot(harness.Overlay{Title: string(name), X: "site", Y: "probability of " + states[1], Curves: []harness.Curve{want, got}})
	}
	return nil
}

// copies counts those of the cell. At a closed edge the last lacks its sites outside.
func (c masterCase) copies() int {
	copies := 1
	for axis, side := range c.cell {
		copies *= (c.Shape[axis] + side - 1) / side
	}
	return copies
}

// ensemble takes each replica's shares among its copies as one sample.
func (c masterCase) ensemble(t *harness.Trial, subject *harness.Subject, start *lattice.Dense, states, replicas int) ([]harness.RunningMean, error) {
	places, copies := cellIndices(c.Shape, c.cell), float64(c.copies())
	averages, counts := make([]harness.RunningMean, c.cell.Sites()*states), make([]int, c.cell.Sites()*states)
	for range replicas {
		end, err := evolve(subject, start, t.Seed(), c.time)
		if err != nil {
			return nil, err
		}
		clear(counts)
		for site, state := range end.Data {
			counts[int(places[site])*states+int(state)]++
		}
		for i, count := range counts {
			averages[i].Add(float64(count) / copies)
		}
	}
	return averages, nil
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
