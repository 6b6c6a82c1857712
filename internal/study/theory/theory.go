// Package theory finds the mean-field theory of a model, and lays it out as tables and figures.
package theory

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/meanfield"
)

// MaxSamples is the most rows of an orbit.
const MaxSamples = 1_000_000

// Request says which theory is wanted. Zero values ask for defaults.
type Request struct {
	Model *model.Model
	Dim   int
	Start map[string]float64
	// Time and Sample are the orbit's length, and the time between its rows.
	Time, Sample float64
	// Capacity is the prey's, in Washenberger's equations. Rate is the eating rate of Gerami's map.
	Capacity, Rate float64
}

// Theory is one set of rate equations for a model.
type Theory struct {
	*meanfield.System
	Name string
	// Start is the state with the asked densities.
	Start []float64
	// Columns turns a state into the model's columns.
	Columns func(state []float64) []float64
	// Integral, if not nil, is conserved along an orbit.
	Integral func(prey, predators float64) float64
}

// Theories returns the model's rate equations, and then its pair approximation if it has one.
func (r Request) Theories() ([]Theory, error) {
	start, err := r.start()
	if err != nil {
		return nil, err
	}
	dim := cmp.Or(r.Dim, r.Model.Dim)
	plain := Theory{Name: "mean field", Start: start, Columns: slices.Clone[[]float64]}
	var classical meanfield.LotkaVolterra
	switch rules := r.Model.Rules.(type) {
	case model.Reactions:
		return ofReactions(rules, dim, start)
	case model.Lipowski:
		plain.System, err = meanfield.Lipowski(rules.R, dim)
		return []Theory{plain}, err
	case model.Washenberger:
		classical = meanfield.LotkaVolterra{Growth: rules.Sigma, Predation: rules.Lambda, Conversion: rules.Lambda, Death: rules.Mu, Capacity: r.Capacity}
	case model.Hawick:
		classical = meanfield.LotkaVolterra{Growth: rules.Growth, Predation: rules.Predation, Conversion: rules.Conversion, Death: rules.Death}
		if !math.IsInf(rules.Capacity, 1) {
			classical.Capacity = rules.Capacity
		}
	default:
		return nil, usage.Errorf("%s has no rate equations", r.Model.Name)
	}
	if classical.Capacity == 0 {
		plain.Integral = classical.FirstIntegral
	}
	plain.System, err = classical.System()
	return []Theory{plain}, err
}

// start checks the densities as a run would, and fills in the rest.
func (r Request) start() ([]float64, error) {
	rules := r.Model.Rules
	if _, err := rules.Start(rules.Array(lattice.Shape{4}, model.Numerics{Precision: 64}), r.Start, 0); err != nil {
		return nil, err
	}
	var start []float64
	switch rules := rules.(type) {
	case model.Reactions:
		shares, err := rules.Shares(r.Start)
		if err != nil {
			return nil, err
		}
		return shares[1:], nil
	case model.Washenberger:
		start = []float64{0.2, 0.1} // A run's start is the fixed point at the default rates.
	case model.Gerami:
		start = []float64{0.75, 0.01}
	case model.Hawick:
		start = []float64{1, 1}
	default:
		start = slices.Repeat([]float64{0.5}, len(rules.Columns()))
	}
	for _, name := range slices.Sorted(maps.Keys(r.Start)) {
		start[slices.Index(rules.Columns(), strings.ToLower(name))] = r.Start[name]
	}
	return start, nil
}

func ofReactions(rules model.Reactions, dim int, start []float64) ([]Theory, error) {
	reactions := meanfield.Reactions{States: rules.States}
	for _, reaction := range rules.List {
		sites := 2
		if reaction.From[1] == model.NoNeighbour {
			sites = 1
		}
		reactions.List = append(reactions.List, meanfield.Reaction{From: reaction.From[:sites], To: reaction.To[:sites], Rate: reaction.Rate})
	}
	columns := func(state []float64) []float64 {
		densities := slices.Concat([]float64{1}, state[:len(start)])
		for _, density := range densities[1:] {
			densities[0] -= density
		}
		if densities[0] < 1e-14 {
			densities[0] = 0
		}
		row := make([]float64, len(rules.Densities))
		for i, column := range rules.Densities {
			for _, state := range column.States {
				row[i] += densities[state]
			}
		}
		return row
	}
	sites, err := reactions.System()
	if err != nil {
		return nil, err
	}
	pairs, err := reactions.Pairs(dim)
	return []Theory{{sites, "mean field", start, columns, nil}, {pairs, "pair approximation", start, columns, nil}}, err
}

// Series returns an orbit by column. With an error it returns the part before it.
func (t Theory) Series(start []float64, interval float64, count int) ([][]float64, error) {
	orbit, err := t.Orbit(start, interval, count)
	columns := make([][]float64, len(t.Columns(t.Start)))
	for _, state := range orbit {
		for i, value := range t.Columns(state) {
			columns[i] = append(columns[i], value)
		}
	}
	return columns, err
}

// Result is what a model's theory says.
type Result struct {
	Equations, Warnings []string
	FixedPoints         *tables.Table
	// Figures works the pictures out, which can take seconds. It may add warnings.
	Figures func(context.Context) ([]tables.Figure, error)
}

// Solve finds the fixed points.
func (r Request) Solve() (*Result, error) {
	_, isWashenberger := r.Model.Rules.(model.Washenberger)
	gerami, isGerami := r.Model.Rules.(model.Gerami)
	switch {
	case r.Capacity != 0 && !isWashenberger:
		return nil, usage.Errorf("--capacity applies only to washenberger: leave it out (hawick takes --set capacity=)")
	case !(r.Capacity >= 0) || math.IsInf(r.Capacity, 0):
		return nil, usage.Errorf("capacity %v: give a number above 0, or 0 for none", r.Capacity)
	case r.Rate != 0 && !isGerami:
		return nil, usage.Errorf("--rate applies only to gerami: leave it out")
	case isGerami:
		return r.solveDelayed(gerami)
	}
	r.Time = cmp.Or(r.Time, 200)
	if r.Sample = cmp.Or(r.Sample, r.Time/4000); r.Time/r.Sample > MaxSamples {
		return nil, usage.Errorf("time %v gives %.3g samples, more than the limit of %d: use a larger --sample", r.Time, r.Time/r.Sample, MaxSamples)
	}
	theories, err := r.Theories()
	if err != nil {
		return nil, err
	}
	result := &Result{FixedPoints: tables.New(slices.Concat([]string{"theory"}, r.Model.Rules.Columns(), []string{"kind", "growth_rate", "frequency", "eigenvalues"})...)}
	for _, theory := range theories {
		result.Equations = append(result.Equations, theory.Name+":")
		for _, line := range theory.Equations() {
			result.Equations = append(result.Equations, "  "+line)
		}
		for _, point := range theory.FixedPoints() {
			result.FixedPoints.Add(fixedRow(theory, point)...)
		}
	}
	result.Equations = append(result.Equations, sums(r.Model.Rules)...)
	result.Figures = func(context.Context) ([]tables.Figure, error) { return r.orbits(theories, result), nil }
	return result, nil
}

// sums spells out the columns that count several states, since the equations are in states.
func sums(rules model.Rules) (lines []string) {
	reactions, _ := rules.(model.Reactions)
	for _, column := range reactions.Densities {
		var states []string
		for _, state := range column.States {
			states = append(states, reactions.States[state])
		}
		if sum := strings.Join(states, " + "); sum != column.Name {
			lines = append(lines, fmt.Sprintf("the column %s counts %s", column.Name, sum))
		}
	}
	return lines
}

// fixedRow gives the frequency of the least damped oscillation, in cycles per unit of time.
func fixedRow(theory Theory, point meanfield.FixedPoint) []any {
	row := []any{theory.Name}
	for _, value := range theory.Columns(point.State) {
		row = append(row, value)
	}
	var texts []string
	frequency := 0.0
	for _, z := range point.Eigenvalues {
		if imag(z) > 0 {
			texts, frequency = append(texts, fmt.Sprintf("%.6g±%.6gi", real(z), imag(z))), cmp.Or(frequency, imag(z)/(2*math.Pi))
		} else if imag(z) == 0 {
			texts = append(texts, fmt.Sprintf("%.6g", real(z)))
		}
	}
	return append(row, point.Kind(), real(point.Eigenvalues[0]), frequency, "("+strings.Join(texts, ", ")+")")
}

func (r Request) orbits(theories []Theory, result *Result) (figures []tables.Figure) {
	for i, theory := range theories {
		columns, err := theory.Series(theory.Start, r.Sample, int(math.Round(r.Time/r.Sample)))
		if err != nil {
			result.Warnings = append(result.Warnings, theory.Name+": "+err.Error())
		}
		drawn := orbitFigure(r.Model.Name+", "+theory.Name, r.Model.Rules.Columns(), columns, r.Sample)
		if i > 0 {
			drawn.Name = "pair_orbit"
		}
		if theory.Integral != nil {
			drawn.Table.Columns = append(drawn.Table.Columns, "first_integral")
			for t, row := range drawn.Table.Rows {
				drawn.Table.Rows[t] = append(row, theory.Integral(columns[0][t], columns[1][t]))
			}
		}
		figures = append(figures, drawn)
	}
	return figures
}

// orbitFigure draws the columns against time, and the last two against each other.
func orbitFigure(title string, names []string, columns [][]float64, interval float64) tables.Figure {
	table, series := tables.New(slices.Concat([]string{"t"}, names)...), figure.NewSeries(names)
	row := make([]float64, len(names))
	for t := range columns[0] {
		cells := []any{float64(t) / (1 / interval)}
		for i, column := range columns {
			row[i], cells = column[t], append(cells, column[t])
		}
		table.Add(cells...)
		series.Add(float64(t)*interval, row)
	}
	plots := []figure.Plot{series.Whole()}
	plots[0].Title = ""
	if last := len(names) - 1; last > 0 {
		const mostPoints = 20_000
		from := max(0, len(columns[0])-mostPoints)
		plots = append(plots, figure.Plot{XLabel: names[last-1], YLabel: names[last], Curves: []figure.Curve{{X: columns[last-1][from:], Y: columns[last][from:]}}})
	}
	return tables.Figure{Name: "orbit", Title: title, Across: 2, Plots: plots, Table: table}
}
