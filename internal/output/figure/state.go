package figure

import (
	"fmt"
	"image"
	"io"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// StatePNG writes a picture of a lattice.
func StatePNG(w io.Writer, title string, rules model.Rules, array lattice.Array, src lattice.Source) error {
	state, err := ReadState(rules, array, src)
	if err != nil {
		return err
	}
	return state.PNG(w, title)
}

// State holds the sites that a picture of a lattice shows: evenly spaced ones, if it is large.
type State struct {
	rules  model.Rules
	array  lattice.Array
	views  []view
	values [][]float32
}

// ReadState reads those sites, so that the lattice may be freed before they are drawn.
func ReadState(rules model.Rules, array lattice.Array, src lattice.Source) (*State, error) {
	s := &State{rules: rules, array: array, views: viewsOf(array.Shape, model.WorldOf(rules))}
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
// map of each layer; in 3D a row of three slices of each. The kinds of a landscape follow like one more layer.
func (s *State) PNG(w io.Writer, title string) error {
	plots, dim := s.Plots(), len(s.array.Shape)
	if dim == 2 && s.array.Layers == 1 && len(plots) == 2 {
		// The state keeps the size that it has alone.
		return encode(w, Image(image.Pt(2*mapWidth, mapHeight), title, 2, plots...))
	}
	columns := dim
	switch {
	case s.array.Layers <= 2:
	case len(s.views) > 1:
		columns = len(s.views)
	default:
		columns = Across(len(plots))
	}
	return Panels(w, title, columns, plots...)
}

// Plots returns the panels of that picture, layer by layer.
func (s *State) Plots() (plots []Plot) {
	land, kinds := model.WorldOf(s.rules).Landscape, make([]*KindMap, len(s.views))
	for i, v := range s.views {
		kinds[i] = NewKindMap(land, v.grid.Kinds(land), v.grid.Count[0])
	}
	for layer := range s.array.Layers {
		for i, v := range s.views {
			plots = append(plots, v.plot(s.rules, layer, s.values[i][layer*v.grid.Cells():][:v.grid.Cells()], kinds[i]))
		}
		shareColorBar(plots[layer*len(s.views):])
	}
	// Curves have the kinds behind them already.
	if land.Kinds() > 1 && plots[0].Curves == nil {
		for i, v := range s.views {
			plots = append(plots, v.mapOf(kinds[i].heat()))
		}
	}
	return plots
}

// SiteHeat colours a matrix of state numbers, such as a space-time plot.
func SiteHeat(sites model.Sites, states [][]float64) *Heat {
	return &Heat{Values: states, Classes: StateClasses(sites)}
}

// shareColorBar makes one colour mean one value in all slices of a layer.
func shareColorBar(plots []Plot) {
	values := newExtent(false)
	for _, plot := range plots {
		if plot.Curves != nil {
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
