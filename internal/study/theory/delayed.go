package theory

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/meanfield"
)

// AttractorSteps is a burn-in long enough for the slow convergence near a bifurcation.
const AttractorSteps = 100_000

func attractorColumns() []string { return []string{"attractor", "lyapunov", "lyapunov_error"} }

func bifurcationColumns() []string { return append([]string{"c", "predators"}, attractorColumns()...) }

func (r Request) solveDelayed(rules model.Gerami) (*Result, error) {
	start, err := r.start()
	if err != nil {
		return nil, err
	}
	steps := r.time(5000)
	if steps > MaxSamples || r.Sample != 0 && r.Sample != 1 {
		return nil, usage.Errorf("the delayed map gives a row for each step: use a --time up to %d, and no --sample", MaxSamples)
	}
	delayed := meanfield.DelayedMap{Energy: rules.Energy, Regrowth: rules.Regrowth, Breeding: rules.Breeding, Rate: cmp.Or(r.Rate, 1), Prey: start[0], Predators: start[1]}
	if _, _, err := delayed.Orbit(0); err != nil {
		return nil, usage.Errorf("%w", err)
	}
	result := &Result{
		Equations: []string{
			"delayed map:",
			fmt.Sprintf("  prey(t+1) = prey(t) + %v [prey(t-%d) predators(t-%[2]d) - prey(t) predators(t)]", delayed.Rate, rules.Regrowth-1),
			fmt.Sprintf("  predators(t+1) = predators(t) [%.10g - product over s = 0..%d of (1 - %v prey(t-s))]", 1+rules.Breeding, rules.Energy-1, delayed.Rate),
		},
		FixedPoints: tables.New(slices.Concat([]string{"theory", "prey", "predators"}, attractorColumns())...),
	}
	prey, predators := delayed.FixedPoint()
	if !(predators > 0) || math.IsInf(predators, 0) {
		prey, predators = math.NaN(), math.NaN()
	}
	attractor, err := delayed.Attractor(AttractorSteps)
	if err != nil {
		result.Warnings, attractor.Lyapunov = append(result.Warnings, err.Error()), tables.Unknown()
	}
	result.FixedPoints.Add("delayed map", prey, predators, regime(attractor), attractor.Lyapunov)
	result.Figures = func(ctx context.Context) ([]tables.Figure, error) {
		prey, predators, err := delayed.Orbit(int(steps))
		if err != nil && !slices.Contains(result.Warnings, err.Error()) {
			result.Warnings = append(result.Warnings, err.Error())
		}
		diagram, _, err := Bifurcation(ctx, delayed, rules.Regrowth/2, max(100, 3*rules.Regrowth/2))
		return []tables.Figure{orbitFigure(r.Model.Name+", delayed map", []string{"prey", "predators"}, [][]float64{prey, predators}, 1), diagram}, err
	}
	return result, nil
}

// IsChaotic reports whether the Lyapunov exponent is three errors above zero.
func IsChaotic(a meanfield.Attractor) bool { return a.Lyapunov.Value > 3*a.Lyapunov.Error }

func regime(a meanfield.Attractor) string {
	switch {
	case math.IsNaN(a.Lyapunov.Value) && a.Section == nil:
		return "none"
	case a.Period == 0:
		return "fixed point"
	case a.Period > 0:
		return fmt.Sprintf("cycle of period %d", a.Period)
	case IsChaotic(a):
		return "chaos"
	default:
		return "no short period"
	}
}

// Bifurcation returns the diagram and the attractors for c from first to last, in about 130 steps
// at most. It leaves out those c at which the map breaks down.
func Bifurcation(ctx context.Context, delayed meanfield.DelayedMap, first, last int) (tables.Figure, map[int]meanfield.Attractor, error) {
	const mostValues, mostCrossings = 130, 64
	table, attractors := tables.New(bifurcationColumns()...), map[int]meanfield.Attractor{}
	section, exponents := figure.Curve{Style: figure.Points}, figure.Curve{Style: figure.LinePoints}
	for c := max(1, first); c <= last; c += 1 + (last-first)/mostValues {
		if err := ctx.Err(); err != nil {
			return tables.Figure{}, nil, err
		}
		delayed.Regrowth = c
		attractor, err := delayed.Attractor(AttractorSteps)
		if err != nil {
			continue
		}
		attractors[c] = attractor
		shown := mostCrossings
		if attractor.Period > 0 {
			shown = attractor.Period
		}
		for _, predators := range slices.Backward(attractor.Section[max(0, len(attractor.Section)-shown):]) {
			table.Add(c, predators, regime(attractor), attractor.Lyapunov)
			section.X, section.Y = append(section.X, float64(c)), append(section.Y, predators)
		}
		exponents.X, exponents.Y = append(exponents.X, float64(c)), append(exponents.Y, attractor.Lyapunov.Value)
		exponents.Err = append(exponents.Err, attractor.Lyapunov.Error)
	}
	return tables.Figure{Name: bifurcationName, Title: fmt.Sprintf("the delayed map at rate %v", delayed.Rate), Across: 2, Table: table, Plots: []figure.Plot{
		{XLabel: "c", YLabel: "predators as the plants rise through n*", Curves: []figure.Curve{section}},
		{XLabel: "c", YLabel: "Lyapunov exponent per step", Curves: []figure.Curve{exponents}},
	}}, attractors, nil
}
