package spread

import (
	"fmt"
	"math"
	"strings"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

// Table returns the rows of spread.csv.
func (r *Result) Table() *tables.Table {
	table := tables.New(append([]string{"t"}, tables.WithErrors("survival", "count", "r2")...)...)
	for _, row := range r.Rows {
		table.Add(row.Time, row.Survival, row.Count, row.R2)
	}
	return table
}

// SlopeTable returns the local slopes, from the first time that has a decade before it.
func (r *Result) SlopeTable() *tables.Table {
	table := tables.New(append([]string{"t"}, tables.WithErrors("delta", "eta", "z")...)...)
	for _, row := range r.Rows[r.SamplesPerDecade:] {
		table.Add(row.Time, row.Slopes.Delta, row.Slopes.Eta, row.Slopes.Z)
	}
	return table
}

// Title names the model and its settings.
func (r *Result) Title() string {
	parts := []string{fmt.Sprintf("%s in %dD", r.Model.Name, r.Dim)}
	for _, parameter := range r.Model.Parameters {
		parts = append(parts, fmt.Sprintf("%s = %.7g", parameter.Name, r.Model.Values[parameter.Name]))
	}
	return fmt.Sprintf("%s: %d replicas from one site of %s in %s", strings.Join(parts, ", "), r.Replicas, r.Origin, r.Background)
}

// Figure has the three curves on logarithmic axes, and their local slopes below them.
func (r *Result) Figure() tables.Figure {
	band := func(rows []Row, of func(Row) analysis.Estimate) figure.Curve {
		times, values := make([]float64, len(rows)), make([]analysis.Estimate, len(rows))
		for i, row := range rows {
			times[i], values[i] = row.Time, of(row)
			if values[i].Value == 0 && row.Survival.Value == 0 {
				values[i] = tables.Unknown() // Its error alone would stretch a logarithmic axis.
			}
		}
		return tables.Band("", times, values)
	}
	var plots []figure.Plot
	for i, label := range []string{"survival", "count of " + r.Count, "r2"} {
		curve := band(r.Rows, func(row Row) analysis.Estimate { return []analysis.Estimate{row.Survival, row.Count, row.R2}[i] })
		plots = append(plots, figure.Plot{XLabel: "t", YLabel: label, LogX: true, LogY: true, Curves: []figure.Curve{curve}})
	}
	for i, name := range []string{"δ", "η", "z"} {
		curve := band(r.Rows[r.SamplesPerDecade:], func(row Row) analysis.Estimate { return *row.Slopes.each()[i] })
		plot := figure.Plot{XLabel: "t", YLabel: "local " + name + ", from t/10 to t", LogX: true, Curves: []figure.Curve{curve}}
		if exponent := r.Exponents.each()[i]; !math.IsNaN(exponent.Value) {
			plot.Title = fmt.Sprintf("%s = %v", name, *exponent)
			level := figure.Curve{X: []float64{curve.X[0], r.Last().Time}, Y: []float64{exponent.Value, exponent.Value}, Style: figure.Dashed, Color: figure.Grey}
			plot.Curves = append(plot.Curves, level)
		}
		plots = append(plots, plot)
	}
	return tables.Figure{Name: "spread", Title: r.Title(), Across: 3, Plots: plots, Table: r.Table()}
}
