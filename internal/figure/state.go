package figure

import (
	"fmt"
	"io"
	"strings"

	"github.com/lotka-sim/lotka/internal/lattice"
	"github.com/lotka-sim/lotka/internal/model"
	"github.com/lotka-sim/lotka/internal/section"
)

// StatePNG writes the plots of State as one picture, with a row for each layer in 3D.
func StatePNG(w io.Writer, title string, rules model.Rules, array lattice.Array, src lattice.Source) error {
	plots, err := State(rules, array, src)
	if err != nil {
		return err
	}
	return Panels(w, title, []int{1, 2, 3}[len(array.Shape)-1], plots...)
}

// State returns pictures of a lattice: in 1D a strip or curves, with a close-up if it is long; in
// 2D a map of each layer; in 3D three slices of each. Of a large lattice it reads evenly spaced sites.
func State(rules model.Rules, array lattice.Array, src lattice.Source) ([]Plot, error) {
	views := viewsOf(array.Shape)
	byLayer := make([][]Plot, array.Layers)
	for _, v := range views {
		values, err := v.grid.Read(array, src)
		if err != nil {
			return nil, fmt.Errorf("reading the lattice for a picture: %w", err)
		}
		for layer := range byLayer {
			byLayer[layer] = append(byLayer[layer], v.plot(rules, layer, values[layer*v.grid.Cells():][:v.grid.Cells()]))
		}
	}
	var plots []Plot
	for _, layer := range byLayer {
		shareColorBar(layer)
		plots = append(plots, layer...)
	}
	return plots, nil
}

// SiteHeat colours a table of state numbers, such as a space-time plot.
func SiteHeat(sites model.Sites, states [][]float64) *Heat {
	return &Heat{Values: states, Classes: StateClasses(sites)}
}

// view is a line or a plane of sites along x. Up is the plane's other axis, or 0 for a line.
type view struct {
	grid  section.Grid
	up    int
	place string
}

func viewsOf(shape lattice.Shape) []view {
	const closeUp = 256
	switch grid := section.Coarse(shape, 1024); len(shape) {
	case 1:
		if shape[0] <= grid.Count[0] {
			return []view{{grid: grid}}
		}
		return []view{{grid: grid}, {grid: section.Coarse(lattice.Shape{closeUp}, closeUp), place: "close-up"}}
	case 2:
		return []view{{grid: grid, up: 1}}
	default:
		// A plane across x would need a value from every row of the lattice.
		grid, middle := section.Coarse(shape, 512), shape[2]/2
		return []view{
			{grid.At(2, 0), 1, "z = 0"},
			{grid.At(2, middle), 1, fmt.Sprint("z = ", middle)},
			{grid.At(1, 0), 2, "y = 0"},
		}
	}
}

func (v view) plot(rules model.Rules, layer int, values []float32) Plot {
	width := v.grid.Count[0]
	table := make([][]float64, len(values)/width)
	for y := range table {
		table[y] = make([]float64, width)
		for x := range width {
			table[y][x] = float64(values[y*width+x])
		}
	}
	plot := Plot{Title: v.title(), XLabel: "x", YLabel: []string{"", "y", "z"}[v.up]}
	switch sites, isSites := rules.(model.SiteRules); {
	case isSites:
		plot.Heat = SiteHeat(sites.Alphabet(), table)
	case v.up != 0:
		plot.Heat = &Heat{Values: table, Label: rules.Columns()[layer]}
	default:
		curve := Curve{Y: table[0], Color: Color(layer)}
		for x := range width {
			curve.X = append(curve.X, float64(x*v.grid.Stride[0]))
		}
		plot.YLabel, plot.Curves = rules.Columns()[layer], []Curve{curve}
		return plot
	}
	plot.Heat.X, plot.Heat.Square = v.span(0), true
	if plot.Heat.Strip = v.up == 0; !plot.Heat.Strip {
		plot.Heat.Y = v.span(v.up)
	}
	return plot
}

func (v view) span(axis int) Range {
	return Range{0, float64(v.grid.Count[axis] * v.grid.Stride[axis])}
}

func (v view) title() string {
	var parts []string
	if v.place != "" {
		parts = append(parts, v.place)
	}
	for axis, stride := range v.grid.Stride {
		if stride > 1 {
			parts = append(parts, fmt.Sprintf("%c in steps of %d", "xyz"[axis], stride))
		}
	}
	return strings.Join(parts, ", ")
}

// shareColorBar makes one colour mean one value in all slices of a layer.
func shareColorBar(plots []Plot) {
	values := newExtent(false)
	for _, plot := range plots {
		if plot.Heat == nil {
			return
		}
		for _, row := range plot.Heat.Values {
			values.include(row...)
		}
	}
	for _, plot := range plots {
		plot.Heat.Range = values.Range
	}
}
