package bench

import (
	"fmt"
	"io"
	"slices"

	"github.com/lotka-sim/lotka/internal/output/figure"
)

// PNG plots speed against size, with a panel for each model and dimension.
func (r *Report) PNG(w io.Writer) error {
	const mostColumns = 3
	var plots []figure.Plot
	var engines []string // in order of appearance, so that each keeps its colour in every panel
	for _, row := range r.Rows {
		title := fmt.Sprintf("%s, %dD", row.title(), row.Dim)
		if len(plots) == 0 || plots[len(plots)-1].Title != title {
			plots = append(plots, figure.Plot{Title: title, XLabel: "sites", YLabel: "updates/ns", LogX: true, LogY: true})
		}
		if !slices.Contains(engines, row.where()) {
			engines = append(engines, row.where())
		}
		plot := &plots[len(plots)-1]
		i := slices.IndexFunc(plot.Curves, func(c figure.Curve) bool { return c.Label == row.where() })
		if i < 0 {
			i = len(plot.Curves)
			colour := figure.Color(slices.Index(engines, row.where()))
			plot.Curves = append(plot.Curves, figure.Curve{Label: row.where(), Style: figure.LinePoints, Color: colour})
		}
		curve := &plot.Curves[i]
		curve.X, curve.Y, curve.Err = append(curve.X, float64(row.Sites)), append(curve.Y, row.Median), append(curve.Err, row.Spread*row.Median)
	}
	return figure.Panels(w, "", min(mostColumns, len(plots)), plots...)
}
