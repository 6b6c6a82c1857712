package figure

import (
	"fmt"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/section"
)

// view is a line or a plane of sites along x. Up is the plane's other axis, or 0 for a line.
type view struct {
	grid  section.Grid
	up    int
	place string
	// spacing is the distance between neighbouring sites.
	spacing float64
}

func viewsOf(shape lattice.Shape, world model.World) []view {
	const closeUp = 256
	h := world.Spacing()
	switch grid := section.Coarse(shape, 1024); len(shape) {
	case 1:
		if shape[0] <= grid.Count[0] {
			return []view{{grid, 0, "", h}}
		}
		return []view{{grid, 0, "", h}, {section.Coarse(lattice.Shape{closeUp}, closeUp), 0, "close-up", h}}
	case 2:
		return []view{{grid, 1, "", h}}
	default:
		// A plane across x would need a value from every row of the lattice.
		grid, middle := section.Coarse(shape, 512), shape[2]/2
		z, y := 0, 0
		if world.Landscape.HasOutside() { // The faces of the lattice are often all outside.
			z, y = shape[2]/4, shape[1]/2
		}
		return []view{
			{grid.At(2, z), 1, Position(2, z, h), h},
			{grid.At(2, middle), 1, Position(2, middle, h), h},
			{grid.At(1, y), 2, Position(1, y, h), h},
		}
	}
}

// Position names the place of a slice across an axis, in the units of the spacing.
func Position(axis, index int, spacing float64) string {
	return fmt.Sprintf("%c = %.12g", "xyz"[axis], float64(index)*spacing)
}

func (v view) plot(rules model.Rules, layer int, values []float32, kinds *KindMap) Plot {
	width := v.grid.Count[0]
	matrix := make([][]float64, len(values)/width)
	for y := range matrix {
		matrix[y] = make([]float64, width)
		for x := range width {
			matrix[y][x] = float64(values[y*width+x])
		}
	}
	if sites, isSites := rules.(model.SiteRules); isSites {
		return v.mapOf(SiteHeat(sites.SiteStates(), matrix).On(kinds))
	}
	heat := (&Heat{Values: matrix, Label: rules.Columns()[layer], Signed: model.IsSigned(rules)}).On(kinds)
	if v.up != 0 {
		return v.mapOf(heat)
	}
	return v.curveOf(heat.Label, Curve{Y: heat.Values[0], Color: Color(layer)}, kinds)
}

func (v view) mapOf(heat *Heat) Plot {
	heat.X, heat.Square = v.span(0), true
	if heat.Strip = v.up == 0; !heat.Strip {
		heat.Y = v.span(v.up)
	}
	return Plot{Title: v.title(), XLabel: "x", YLabel: []string{"", "y", "z"}[v.up], Heat: heat}
}

// curveOf draws a layer along a line, in front of the kinds if there are any.
func (v view) curveOf(name string, curve Curve, kinds *KindMap) Plot {
	for x := range curve.Y {
		curve.X = append(curve.X, float64(x)*v.step(0))
	}
	plot := Plot{Title: v.title(), XLabel: "x", YLabel: name, Curves: []Curve{curve}}
	if kinds != nil {
		values, half := newExtent(false), v.step(0)/2
		values.include(curve.Y...)
		plot.Heat = kinds.heat()
		plot.Heat.X, plot.Heat.Y = Range{-half, v.span(0).Max - half}, values.limits(Range{}, true)
	}
	return plot
}

// step is the distance between the sites that are shown.
func (v view) step(axis int) float64 { return float64(v.grid.Stride[axis]) * v.spacing }

func (v view) span(axis int) Range { return Range{0, float64(v.grid.Count[axis]) * v.step(axis)} }

func (v view) title() string {
	var parts []string
	if v.place != "" {
		parts = append(parts, v.place)
	}
	for axis, stride := range v.grid.Stride {
		if stride > 1 {
			parts = append(parts, fmt.Sprintf("%c in steps of %.12g", "xyz"[axis], v.step(axis)))
		}
	}
	return strings.Join(parts, ", ")
}
