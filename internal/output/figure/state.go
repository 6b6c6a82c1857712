package figure

import (
	"fmt"
	"io"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/section"
)

// StatePNG writes a picture of a lattice.
func StatePNG(w io.Writer, title string, rules model.Rules, array lattice.Array, src lattice.Source) error {
	state, err := ReadState(array, src)
	if err != nil {
		return err
	}
	return state.PNG(w, title, rules)
}

// State holds the sites that a picture of a lattice shows: evenly spaced ones, if it is large.
type State struct {
	array  lattice.Array
	views  []view
	values [][]float32
}

// ReadState reads those sites, so that the lattice may be freed before they are drawn.
func ReadState(array lattice.Array, src lattice.Source) (*State, error) {
	s := &State{array: array, views: viewsOf(array.Shape)}
	for _, v := range s.views {
		values, err := v.grid.Read(array, src)
		if err != nil {
			return nil, fmt.Errorf("reading the lattice for a picture: %w", err)
		}
		s.values = append(s.values, values)
	}
	return s, nil
}

// PNG writes the picture: in 1D a strip or curves, with a close-up if the lattice is long; in 2D a
// map of each layer; in 3D a row of three slices of each.
func (s *State) PNG(w io.Writer, title string, rules model.Rules) error {
	return Panels(w, title, len(s.array.Shape), s.Plots(rules)...)
}

// Plots returns the panels of that picture, layer by layer.
func (s *State) Plots(rules model.Rules) (plots []Plot) {
	for layer := range s.array.Layers {
		for i, v := range s.views {
			plots = append(plots, v.plot(rules, layer, s.values[i][layer*v.grid.Cells():][:v.grid.Cells()]))
		}
		shareColorBar(plots[layer*len(s.views):])
	}
	return plots
}

// SiteHeat colours a matrix of state numbers, such as a space-time plot.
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
	matrix := make([][]float64, len(values)/width)
	for y := range matrix {
		matrix[y] = make([]float64, width)
		for x := range width {
			matrix[y][x] = float64(values[y*width+x])
		}
	}
	plot := Plot{Title: v.title(), XLabel: "x", YLabel: []string{"", "y", "z"}[v.up]}
	switch sites, isSites := rules.(model.SiteRules); {
	case isSites:
		plot.Heat = SiteHeat(sites.SiteStates(), matrix)
	case v.up != 0:
		plot.Heat = &Heat{Values: matrix, Label: rules.Columns()[layer]}
	default:
		curve := Curve{Y: matrix[0], Color: Color(layer)}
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
