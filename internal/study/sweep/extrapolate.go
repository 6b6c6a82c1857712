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
		warnAll := func(text string) {
			for _, p := range group {
				warn("warning: "+text, p.point)
			}
		}
		order, dead := model.Order(group[0].rules, group[0].numerics), count(group, func(p pooled) bool { return p.survival.Value == 0 })
		switch {
		case order == 0:
			warnAll("dt is a part of this model, so there is nothing to extrapolate")
		case dead > 0 && dead < len(group):
			warnAll("nothing is extrapolated, as all runs died out at some dt but not at others; use more --replicas or a larger --size")
		case len(group) > 1:
			row := group[0].cells()
			row[dtAxis] = 0
			table.Add(append(row, limits(group, order, warnAll)...)...)
		}
	}
	return table
}

// limits returns the number of replicas, and then every quantity at dt = 0.
func limits(group []pooled, order int, warn func(string)) []any {
	replicas, powers := 0, make([]float64, len(group))
	for i, p := range group {
		replicas, powers[i] = replicas+p.replicas, math.Pow(p.numerics.Dt/group[0].numerics.Dt, float64(order))
	}
	row := []any{replicas}
	for column := range group[0].quantities {
		for quantity := range quantityNames() {
			values, lowest := make([]analysis.Estimate, len(group)), math.Inf(1)
			for i, p := range group {
				values[i] = p.quantities[column][quantity]
				lowest = min(lowest, values[i].Value)
			}
			limit, fits := atZero(powers, values)
			switch {
			case limit.Value < 0 && !(lowest < 0) && (quantity != ofMean || !model.IsSigned(group[0].rules)):
				limit = tables.Unknown()
				warn("some limits at dt = 0 come out negative, and are left out; use a longer --time or more --replicas")
			case !fits && quantity == ofMean:
				warn(fmt.Sprintf("the means do not follow dt^%d within their errors, so those of their limits are widened; leave out the largest dt", order))
			}
			row = append(row, limit)
		}
	}
	return row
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
