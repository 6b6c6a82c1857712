package harness

import (
	"io"
	"strings"
	"unicode"

	"github.com/lotka-sim/lotka/internal/output/figure"
)

// Overlay is a plot of curves that should lie on each other.
type Overlay struct {
	Title, X, Y string
	LogX, LogY  bool
	// Curves begins with the expected one, which is drawn as a line. The others are drawn as points.
	Curves []Curve
}

// Curve is a named series of points. Errors may be nil.
type Curve struct {
	Name         string
	X, Y, Errors []float64
}

// Add appends a point.
func (c *Curve) Add(x float64, y Estimate) {
	c.X, c.Y, c.Errors = append(c.X, x), append(c.Y, y.Value), append(c.Errors, y.Error)
}

// Figure holds the overlays of one case.
type Figure struct {
	Title    string
	Overlays []Overlay
}

// FileName is the title in a form that every file system takes.
func (s Figure) FileName() string {
	separates := func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '.'
	}
	return strings.ToLower(strings.Join(strings.FieldsFunc(s.Title, separates), "-")) + ".png"
}

// PNG draws the overlays side by side.
func (s Figure) PNG(w io.Writer) error {
	const mostColumns = 3
	var plots []figure.Plot
	for _, o := range s.Overlays {
		plot := figure.Plot{Title: o.Title, XLabel: o.X, YLabel: o.Y, LogX: o.LogX, LogY: o.LogY}
		for i, c := range o.Curves {
			curve := figure.Curve{Label: c.Name, X: c.X, Y: c.Y, Err: c.Errors, Style: figure.Points}
			if i == 0 {
				curve.Style = figure.Line
			}
			plot.Curves = append(plot.Curves, curve)
		}
		plots = append(plots, plot)
	}
	return figure.Panels(w, s.Title, min(mostColumns, len(plots)), plots...)
}
