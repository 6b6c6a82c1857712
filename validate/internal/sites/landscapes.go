package sites

import (
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// landscapeCases have lattices of many small islands, each with two kinds. Between them lies the outside, and
// the outermost end at closed edges. The islands' period is odd along some axes, so they meet the tiles in every way.
func landscapeCases() []harness.Case {
	lipowski := masterCase{
		System: harness.System{
			Model: "lipowski", Set: set{"r": "[0.2,0.7]"}, Shape: lattice.Shape{127, 131}, Edges: "closed",
			Landscape: "(mod(x, 4) == 1) - 2*max(mod(x, 4) == 3, mod(y, 3) == 2)",
		},
		cell: lattice.Shape{4, 3}, start: "3100 0210 0000", kinds: "010. 010. ....", byKind: []rates{lipowskiRates(0.2), lipowskiRates(0.7)},
		time: 2, replicas: 60, bias: 0.002,
	}
	inSpace := lipowski
	inSpace.Shape, inSpace.Landscape = lattice.Shape{32, 35, 29}, "(mod(z, 3) == 1) - 2*max(mod(x, 3) == 2, max(mod(y, 3) == 2, mod(z, 3) == 2))"
	inSpace.cell, inSpace.start, inSpace.kinds = lattice.Cube(3, 3), "310 000 000 / 020 100 000 / 000 000 000", "00. 00. ... / 11. 11. ... / ... ... ..."

	settlers := masterCase{
		System: harness.System{Source: settlers(), Shape: lattice.Shape{7*2001 - 1}, Edges: "closed", Landscape: "(mod(x, 7) > 2) - 2*(mod(x, 7) == 6)"},
		cell:   lattice.Shape{7}, start: "1102010", kinds: "000111.", byKind: []rates{settlerRates(0.6, 1.5), settlerRates(3, 0.2)},
		time: 1, replicas: 60, bias: 0.002,
	}
	forced := lipowski.System
	forced.Set, forced.Shape = set{"r": "[0.2,0.5+0.3*sin(t)]"}, lattice.Shape{150, 67}
	return []harness.Case{
		lipowski.asCase(), fullOnly(inSpace.asCase()), settlers.asCase(), fullOnly(sameBits(forced)),
		forcedDecay{decayAt("1 + sin(t)"), 0, func(t float64) float64 { return math.Exp(math.Cos(t) - 1 - t) }}.asCase(),
		// This rate outgrows its start, so that steps are divided.
		forcedDecay{decayAt("t^2"), 0, func(t float64) float64 { return math.Exp(-t * t * t / 3) }}.asCase(),
		// A pulse of a fifth of a step, between the points at which a plain rule would look.
		fullOnly(forcedDecay{decayAt("10*(mod(t, 0.5) > 0.45)"), 0, func(t float64) float64 { return math.Exp(-t) }}.asCase()),
		forcedDecay{
			harness.System{Model: "lipowski", Set: set{"r": "0.5+0.5*sin(2*t)"}, Shape: lattice.Shape{1 << 16}, Start: densities{"prey": 0, "predators": 1}},
			1, func(t float64) float64 { return math.Exp(-t/2 + (1-math.Cos(2*t))/4) },
		}.asCase(),
	}
}

// settlers has a birth by the parent's kind, a hop by that of the site which is left, and a catalyst written second.
func settlers() *model.Source {
	return &model.Source{
		Name: "settlers", States: []string{"empty", "A", "B"}, Parameters: map[string]float64{"k": 0.3},
		Reactions: []string{"A + empty -> A + A @ [2*k, 10*k]", "B + empty -> empty + B @ [1.5, 0.2]", "A + B -> B + B @ 1", "B -> empty @ 1 - 2*k"},
	}
}

func settlerRates(birth, hop float64) rates {
	const empty, a, b = 0, 1, 2
	return func(site uint8, neighbours []uint8, move func(change)) {
		each := 1 / float64(len(neighbours))
		for direction, neighbour := range neighbours {
			switch [2]uint8{site, neighbour} {
			case [2]uint8{a, empty}:
				move(change{birth * each, a, a, direction})
			case [2]uint8{b, empty}:
				move(change{hop * each, empty, b, direction})
			case [2]uint8{a, b}:
				move(becomes(b, each))
			}
		}
		if site == b {
			move(becomes(empty, 0.4))
		}
	}
}

func decayAt(rate string) harness.System {
	source := &model.Source{Name: "A -> B @ " + rate, States: []string{"A", "B"}, Reactions: []string{"A -> B @ " + rate}}
	return harness.System{Source: source, Shape: lattice.Shape{1 << 16}, Start: densities{"A": 1}}
}

// forcedDecay compares a column whose sites decay one by one, at a rate that changes in time, with its closed form.
type forcedDecay struct {
	harness.System
	column int
	exact  func(t float64) float64
}

func (d forcedDecay) asCase() harness.Case { return newCase("rate in time", d.System, 1, d.run) }

func (d forcedDecay) run(t *harness.Trial) error {
	const interval, samples, replicas = 0.5, 6, 16
	for _, name := range t.Backends() {
		subject, err := t.Open(d.System, name)
		if err != nil {
			return err
		}
		var means [samples]harness.RunningMean
		for range t.Length(replicas) {
			if err := subject.Reset(t.Seed()); err != nil {
				return err
			}
			series, err := subject.Series(interval, samples)
			if err != nil {
				return err
			}
			for i, value := range series[d.column] {
				means[i].Add(value)
			}
		}
		// A share of n independent sites has an error of at most 1/(2√n).
		tol := tolerance{0.001, 1 / (2 * math.Sqrt(float64(replicas*d.Shape.Sites())))}
		if name == backend.Reference {
			tol.bias = 0
		}
		var parts []harness.Comparison
		want, got := harness.Curve{Name: "closed form"}, harness.Curve{Name: string(name)}
		for i, mean := range means {
			time := interval * float64(i+1)
			expected := harness.Exact(d.exact(time))
			parts = append(parts, harness.Comparison{Label: fmt.Sprint("t = ", time), Expected: expected, Measured: mean.Mean(), Margin: tol.margin(t)})
			want.Add(time, expected)
			got.Add(time, mean.Mean())
		}
		t.EqualAll(string(name), parts)
		t.Plot(harness.Overlay{Title: string(name), X: "t", Y: subject.Columns()[d.column], Curves: []harness.Curve{want, got}})
	}
	return nil
}
