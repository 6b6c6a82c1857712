package reproduce

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/study/theory"
	"github.com/lotka-sim/lotka/meanfield"
)

// normalised returns the paper's correlation, which is divided by the two densities, with a row for
// each replica that survived.
func normalised(runs []*run, pair int) (samples analysis.Samples) {
	for _, r := range survivors(runs) {
		n, p := r.mean(prey).Value, r.mean(predators).Value
		scale := [3]float64{prey: n * n, predators: p * p, preyPredator: n * p}[pair]
		samples = append(samples, each(r.Pairs[pair].Mean(), func(e analysis.Estimate) float64 { return e.Value / scale }))
	}
	return samples
}

// geramiLattice averages over many short runs, as the paper does. All predators hop at once, so the
// two sublattices never mix, and in a long run one of them loses all its predators by chance.
func geramiLattice(l *runList) evaluator {
	const eatingRate = 2 // the column
	runs := each([]float64{60, 80, 150}, func(c float64) []*run {
		return l.replicas(pick(l, 24, 200), trial{
			Model: "gerami", Set: values{"c": c}, Dim: 2, Size: 100, Time: 2000, From: 500, Every: 100, Distance: 20, Pictures: []float64{500},
		})
	})
	return func(_ context.Context, c *Comparison) error {
		usual, slow := runs[0], runs[2]
		rate := overReplicas(survivors(usual), func(r *run) float64 { return r.mean(eatingRate).Value })
		near := func(curve []float64) float64 { return (curve[1] + curve[2]) / 2 }
		c.claim("eating rate at l = 20, b = 0.02, c = 60", printed("0.54"), rate)
		c.claim("C_np(1) = rate − 1: the ratio of the two sides", about(1), ratio(at(normalised(usual, preyPredator).Mean(), 1), plus(rate, -1)))
		c.claim("plants form clusters: mean of C_n(1) and C_n(2)", above(0), normalised(usual, prey).Jackknife(near))
		c.claim("predators form clusters: mean of C_p(1) and C_p(2)", above(0), normalised(usual, predators).Jackknife(near))
		c.claim("the plants' correlation length grows with c: its ratio at c = 150 and 60", above(1),
			ratio(analysis.DecayLength(normalised(slow, prey)), analysis.DecayLength(normalised(usual, prey))))

		rates := analysis.Samples(each(survivors(usual), func(r *run) []float64 { return r.Columns[eatingRate][1:] })).Mean()
		c.figure("series", "The paper's Figs. 1 and 5: one run, and the mean over all.", 2, runs[1][0].seriesPlot("c = 80", 0, 2000),
			figure.Plot{Title: "c = 60", XLabel: "t", YLabel: "eating rate", Curves: []figure.Curve{tables.Band("", tables.Sequence(1, 1, len(rates)), rates)}})
		states, err := usual[0].pictures("c = 60, ")
		c.picture("clusters", "The paper's Fig. 3: plants (prey) and predators.", 2, slices.Concat(states...)...)
		var plots []figure.Plot
		for pair, name := range [3]string{prey: "C_n", predators: "C_p", preyPredator: "C_np"} {
			plots = append(plots, figure.Plot{XLabel: "distance d", YLabel: name, Curves: each(runs, func(replicas []*run) figure.Curve {
				curve := normalised(replicas, pair).Mean()
				curve = curve[min(1, len(curve)):]
				return points(fmt.Sprint("c = ", replicas[0].Set["c"]), tables.Sequence(1, 1, len(curve)), curve)
			})})
		}
		c.figure("correlations", "The paper's Fig. 4: correlations over the product of the densities. C_p zigzags because all predators "+
			"hop at once, so that relatives are always an even distance apart.", 2, plots...)
		return err
	}
}

func delayedMap(c int, rate float64) meanfield.DelayedMap {
	return meanfield.DelayedMap{Energy: 20, Regrowth: c, Breeding: 0.02, Rate: rate, Prey: 0.75, Predators: 0.01}
}

func geramiMap(*runList) evaluator {
	return func(ctx context.Context, c *Comparison) error {
		if err := c.regimes(); err != nil {
			return err
		}
		ideal, _, err := theory.Bifurcation(ctx, delayedMap(0, 1), 36, 90)
		if err != nil {
			return err
		}
		clustered, attractors, err := theory.Bifurcation(ctx, delayedMap(0, 0.48), 36, 150)
		if err != nil {
			return err
		}
		chaotic := 0.0
		for _, attractor := range attractors {
			if theory.IsChaotic(attractor) {
				chaotic++
			}
		}
		c.claim(fmt.Sprintf("no chaos at rate 0.48: positive Lyapunov exponents among %d values of c from 36 to 150", len(attractors)), exactly(0), exact(chaotic))
		for i := range ideal.Plots {
			ideal.Plots[i].Title, clustered.Plots[i].Title = "rate 1", "rate 0.48"
		}
		ideal.Plots[1].YRange = figure.Range{Min: -0.0005, Max: 0.004}
		clustered.Plots[1].YRange = ideal.Plots[1].YRange
		c.figure("bifurcations", "The paper's Figs. 9 and 10, with the largest Lyapunov exponent.", 2, slices.Concat(ideal.Plots, clustered.Plots)...)
		return nil
	}
}

func (c *Comparison) regimes() error {
	const shown = 6000
	var plots []figure.Plot
	var period int
	for i, regrowth := range []int{38, 67, 75, 82, 84} {
		m := delayedMap(regrowth, 1)
		attractor, err := m.Attractor(theory.AttractorSteps)
		if err != nil {
			return err
		}
		n, p, err := m.Orbit(theory.AttractorSteps)
		if err != nil {
			return err
		}
		first := len(n) - shown
		if period = attractor.Period; i < 4 {
			c.claim(fmt.Sprintf("the delayed map at rate 1 and c = %d has %s: its period", regrowth, []string{"a fixed point", "a cycle", "period two", "period four"}[i]),
				exactly([]float64{0, 1, 2, 4}[i]), exact(float64(period)))
		}
		if i == 0 {
			c.claim("eq. 14 as printed, n* = (1 − (1 + b)^(1/l)) / rate, against the map at c = 38", exactly(1-math.Pow(1.02, 1.0/20)), exact(n[len(n)-1]))
			c.claim("eq. 14 corrected, n* = (1 − b^(1/l)) / rate", exactly(1-math.Pow(0.02, 1.0/20)), exact(n[len(n)-1]))
			first = 0
		}
		plots = append(plots, phasePlane(fmt.Sprint("c = ", regrowth), figure.Curve{X: n[first:][:shown], Y: p[first:][:shown]}))
	}
	// Chaos is riddled with periodic windows, and the start shifts them: what is eaten in the first step never grows back.
	chaotic := 0.0
	for _, start := range tables.Sequence(0.005, 0.001, 11) {
		m := delayedMap(84, 1)
		m.Predators = start
		attractor, err := m.Attractor(theory.AttractorSteps)
		if err != nil {
			return err
		}
		if theory.IsChaotic(attractor) {
			chaotic++
		}
	}
	c.claim("chaos at c = 84: positive Lyapunov exponents among 11 starts, p(0) from 0.005 to 0.015", above(0), exact(chaotic))
	caption := "The paper's Figs. 6 to 8: the delayed map at rate 1, from n(0) = 0.75 and p(0) = 0.01. Only c = 38 shows its transient."
	if period > 0 {
		caption += fmt.Sprintf(" From this start c = 84 falls in a window of period %d within the chaos.", period)
	}
	c.figure("map", caption, 2, plots...)
	return nil
}
