package sweep

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

// extrapolate returns a table with a row at dt = 0 for each setting of the other axes that has runs at two steps or more.
func (s *Summary) extrapolate(dtAxis int, columns []string, warn func(string, *point)) *tables.Table {
	var groups [][]pooled
	places := map[string]int{}
	for _, p := range s.points {
		others := fmt.Sprint(p.indices[:dtAxis], p.indices[dtAxis+1:])
		if _, known := places[others]; !known {
			places[others], groups = len(groups), append(groups, nil)
		}
		groups[places[others]] = append(groups[places[others]], p)
	}
	table := tables.New(columns...)
	for _, group := range groups {
		order := model.Order(group[0].rules, group[0].numerics)
		warnAll := func(text string) {
			for _, p := range group {
				warn(text, p.point)
			}
		}
		if order == 0 {
			warnAll("warning: dt is a part of this model, so there is nothing to extrapolate")
		}
		if order == 0 || len(group) < 2 {
			continue
		}
		row, replicas, powers := group[0].cells(), 0, make([]float64, len(group))
		for i, p := range group {
			replicas, powers[i] = replicas+p.replicas, math.Pow(p.numerics.Dt/group[0].numerics.Dt, float64(order))
		}
		row[dtAxis] = 0
		row = append(row, replicas)
		for column := range s.columns {
			for quantity := range quantityNames() {
				values := make([]analysis.Estimate, len(group))
				for i, p := range group {
					values[i] = p.quantities[column][quantity]
				}
				limit, fits := atZero(powers, values)
				if row = append(row, limit); !fits && quantity == ofMean {
					warnAll(fmt.Sprintf("warning: the means do not follow dt^%d within their errors, so those in %s are widened; leave out the largest dt", order, ExtrapolatedFile))
				}
			}
		}
		table.Add(row...)
	}
	return table
}

// atZero returns the value at x = 0 of a straight line through the points that are known. Where they
// scatter about it by more than their errors, its error grows with that. It does not fit if that is significant.
func atZero(x []float64, y []analysis.Estimate) (limit analysis.Estimate, fits bool) {
	const risk = 1e-3
	var xs, values, errors []float64
	for i, point := range y {
		if !math.IsNaN(point.Value) {
			xs, values, errors = append(xs, x[i]), append(values, point.Value), append(errors, point.Error)
		}
	}
	if line, err := analysis.FitLine(xs, values, errors); err == nil {
		freedom := float64(len(xs) - 2)
		if freedom == 0 {
			return line.Intercept, true
		}
		line.Intercept.Error *= math.Sqrt(max(1, line.ChiSquare/freedom))
		return line.Intercept, distuv.ChiSquared{K: freedom}.Survival(line.ChiSquare) > risk
	}
	// Some error is zero or unknown, and can give no weight.
	line, err := analysis.FitLine(xs, values, nil)
	if err != nil {
		return tables.Unknown(), true
	}
	limit = analysis.Estimate{Value: line.Intercept.Value}
	for i := range xs {
		only := make([]float64, len(xs))
		only[i] = 1
		share, _ := analysis.FitLine(xs, only, nil) // It has the same x.
		limit.Error = math.Hypot(limit.Error, share.Intercept.Value*errors[i])
	}
	return limit, true
}
