// Package theory finds the mean-field theory of a model, and lays it out as tables and figures.
package theory

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/study/theory/dispersion"
	"github.com/lotka-sim/lotka/meanfield"
)

// MaxSamples is the most rows of an orbit.
const MaxSamples = 1_000_000

// meanField names the theory of independent sites, or of uniform fields.
const meanField = "mean field"

// Request says which theory is wanted. Zero values ask for defaults.
type Request struct {
	Model *model.Model
	Dim   int
	Start map[string]float64
	// Time and Sample are the orbit's length, and the time between its rows.
	Time   *float64
	Sample float64
	// Capacity is the prey's, in Washenberger's equations. Rate is the eating rate of Gerami's map.
	Capacity, Rate float64

	// measured, if not nil, stands in for Start: the share of each state of a model of reactions,
	// and else the mean of each column.
	measured []float64
	// kind picks the rate of a reaction that has one for each.
	kind int
	// lattice is that of a run of equations.
	lattice dispersion.Lattice
}

func (r Request) time(byDefault float64) float64 {
	if r.Time == nil {
		return byDefault
	}
	return *r.Time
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
	plain := Theory{Name: meanField, Start: start, Columns: slices.Clone[[]float64]}
	var classical meanfield.LotkaVolterra
	switch rules := r.Model.Rules.(type) {
	case model.Reactions:
		return ofReactions(rules, r.kind, dim, start)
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

func ofReactions(rules model.Reactions, kind, dim int, start []float64) ([]Theory, error) {
	reactions := meanfield.Reactions{States: rules.States}
	for _, reaction := range rules.List {
		sites := 2
		if reaction.From[1] == model.NoNeighbour {
			sites = 1
		}
		reactions.List = append(reactions.List, meanfield.Reaction{From: reaction.From[:sites], To: reaction.To[:sites], Rate: reaction.RateAt(model.Instant(kind, 0))})
	}
	columns := func(state []float64) []float64 {
		row := make([]float64, len(rules.Densities))
		for i, column := range rules.Densities {
			for _, counted := range column.States {
				row[i] = min(row[i]+state[counted], 1)
			}
		}
		return row
	}
	sites, err := reactions.System()
	if err != nil {
		return nil, err
	}
	pairs, err := reactions.Pairs(dim)
	if err != nil {
		return nil, err
	}
	return []Theory{{sites.AllStates(), meanField, start, columns, nil}, {pairs.AllStates(), "pair approximation", start, columns, nil}}, nil
}

// Series returns an orbit by column. With an error it returns what [meanfield.System.Orbit] does.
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
	// Instabilities has a row for each band of waves that grow about a fixed point, or for its lack. It is nil without Laplacians.
	Instabilities *tables.Table
	// Figures works the pictures out, which can take seconds. It may add warnings.
	Figures func(context.Context) ([]tables.Figure, error)
}

// Solve finds the fixed points.
func (r Request) Solve() (*Result, error) {
	_, isWashenberger := r.Model.Rules.(model.Washenberger)
	_, isGerami := r.Model.Rules.(model.Gerami)
	switch {
	case r.Capacity != 0 && !isWashenberger:
		return nil, usage.Errorf("--capacity applies only to washenberger: leave it out (hawick takes --set capacity=)")
	case !(r.Capacity >= 0) || math.IsInf(r.Capacity, 0):
		return nil, usage.Errorf("capacity %v: give a number above 0, or 0 for none", r.Capacity)
	case r.Rate != 0 && !isGerami:
		return nil, usage.Errorf("--rate applies only to gerami: leave it out")
	}
	if err := cmp.Or(refuseTimeAndPlace(r.Model.Rules), refuseForcing(r.Model)); err != nil {
		return nil, err
	}
	if model.WorldOf(r.Model.Rules).ByKind() {
		return r.solveEachKind()
	}
	return r.solveUniform()
}

func (r Request) solveUniform() (*Result, error) {
	if gerami, isGerami := r.Model.Rules.(model.Gerami); isGerami {
		return r.solveDelayed(gerami)
	}
	time := r.time(200)
	if r.Sample = cmp.Or(r.Sample, time/4000, 1); time/r.Sample > MaxSamples {
		return nil, usage.Errorf("time %v gives %.3g samples, more than the limit of %d: use a larger --sample", time, time/r.Sample, MaxSamples)
	}
	rows := int(math.Round(time / r.Sample))
	if own, isOwn := r.Model.Rules.(model.Equations); isOwn {
		return r.solveEquations(own, rows)
	}
	theories, err := r.Theories()
	if err != nil {
		return nil, err
	}
	result := r.newResult()
	result.Warnings = spreadWarnings(r.Model.Rules, r.kind)
	hawick, isHawick := r.Model.Rules.(model.Hawick)
	diffuses := isHawick && hawick.Coupling == model.Laplacian
	var states []uniformState
	for _, theory := range theories {
		result.Equations = append(result.Equations, theory.Name+":")
		for _, line := range theory.Equations() {
			result.Equations = append(result.Equations, "  "+line)
		}
		for _, point := range theory.FixedPoints() {
			result.FixedPoints.Add(fixedRow(theory, point)...)
			if diffuses {
				states = append(states, hawickState(hawick, point))
			}
		}
	}
	result.Equations = append(result.Equations, sums(r.Model.Rules)...)
	result.Figures = func(context.Context) ([]tables.Figure, error) {
		return r.orbits(theories, rows, result), nil
	}
	if diffuses {
		r.addWaves(result, states)
	}
	return result, nil
}

func (r Request) newResult() *Result {
	return &Result{FixedPoints: tables.New(slices.Concat([]string{"theory"}, r.Model.Rules.Columns(), pointColumns())...)}
}

// pointColumns names what fixedRow puts after the densities.
func pointColumns() []string { return []string{"kind", "growth_rate", "frequency", "eigenvalues"} }

// spreadWarnings warns of rates so far apart that the slow ones come near the rounding of the fast.
func spreadWarnings(rules model.Rules, kind int) []string {
	const mostDecades = 10
	reactions, _ := rules.(model.Reactions)
	slowest, fastest := math.Inf(1), 0.0
	for _, reaction := range reactions.Oriented() {
		if rate := reaction.RateAt(model.Instant(kind, 0)); rate > 0 {
			slowest, fastest = min(slowest, rate), max(fastest, rate)
		}
	}
	if !(math.Log10(fastest/slowest) > mostDecades) {
		return nil
	}
	return []string{fmt.Sprintf("the rates %v and %v are more than %d decades apart: a fixed point may be missed, "+
		"and a slow eigenvalue may lose its digits or show as 0", slowest, fastest, mostDecades)}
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
	if cmplx.IsNaN(point.Eigenvalues[0]) {
		return append(row, "no derivative", math.NaN(), math.NaN(), "()")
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

func (r Request) orbits(theories []Theory, count int, result *Result) (figures []tables.Figure) {
	for i, theory := range theories {
		columns, err := theory.Series(theory.Start, r.Sample, count)
		if err != nil {
			result.Warnings = append(result.Warnings, theory.Name+": "+err.Error())
		}
		drawn := orbitFigure(r.Model.Name+", "+theory.Name, r.Model.Rules.Columns(), columns, r.Sample)
		if i > 0 {
			drawn.Name = pairOrbitName
		}
		if theory.Integral != nil {
			drawn.Table.Columns = append(drawn.Table.Columns, integralColumn)
			for t, row := range drawn.Table.Rows {
				integral := theory.Integral(columns[0][t], columns[1][t])
				if math.IsInf(integral, 0) {
					integral = math.NaN() // A density shows as 0, which has no logarithm.
				}
				drawn.Table.Rows[t] = append(row, integral)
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
	return tables.Figure{Name: orbitName, Title: title, Across: 2, Plots: plots, Table: table}
}
