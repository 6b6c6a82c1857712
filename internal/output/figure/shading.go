package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/section"
)

// tints is the number of strengths of a layer's colour in a palette. Their pairs leave room for the kinds and greys.
const tints = 15

// rampColors is the length of each of the two ramps in a palette. It is odd, so that 0 has a colour.
const rampColors = 111

// Shading gives a site one colour in a moving picture. A site model has one for each state. A user's own fields
// are shown one at a time, on a ramp. Otherwise prey and predators tint the background, each with its colour, and the tints multiply.
type Shading struct {
	// Classes holds the states, or else the layers.
	Classes []Class
	Layered bool
	// Ramped marks a user's own fields. Field is the one that is shown.
	Ramped bool
	Field  int
	// Counts marks layers of whole numbers. Their tint begins at 0 and grows as the square root,
	// so that one particle shows beside a site with many.
	Counts bool
	// Landscape is nil for a uniform torus.
	Landscape *landscape.Landscape
	// Empty is the index of the colour that gives way to the ground of a site's kind, or -1. It is that of
	// the empty state, or of no particles. A field is never empty.
	Empty int

	// ramps holds the colours for a field of one sign, and then those for one of both.
	ramps color.Palette
}

// NewShading returns the shading of a model's state.
func NewShading(rules model.Rules, array lattice.Array) Shading {
	s := Shading{Landscape: model.WorldOf(rules).Landscape, Empty: -1}
	if sites, isSites := rules.(model.SiteRules); isSites {
		s.Classes = StateClasses(sites.SiteStates())
	} else {
		for layer, name := range rules.Columns()[:array.Layers] {
			s.Classes = append(s.Classes, Class{name, Color(layer)})
		}
		s.Layered, s.Counts = true, array.Element == lattice.Uint32
	}
	if s.Ramped = model.IsSigned(rules); s.Ramped {
		s.ramps = slices.Concat(Ramp(rampColors), divergingRamp(rampColors))
	}
	switch kinds := s.Landscape.Kinds(); {
	case kinds == 1:
	case !s.Layered:
		s.Empty = emptyClass(s.Classes)
	case s.Counts && kinds <= unlikeTints:
		s.Empty = 0
	}
	return s
}

// Scale returns the values at which each layer's tint is absent and full, or the ends of its ramp.
func (s Shading) Scale(found section.Extremes) section.Extremes {
	for layer := range found.High {
		r := rangeOf(found, layer)
		switch {
		case r.Min > r.Max:
			r = Range{}
		case s.Ramped:
			r, _ = aboutZero(r)
		case s.Counts:
			r.Min = 0
		default: // A density may dip below 0.
			r = Range{max(r.Min, 0), max(r.Max, 0)}
		}
		found.Low[layer], found.High[layer] = float32(r.Min), float32(r.Max)
	}
	return found
}

func rangeOf(e section.Extremes, layer int) Range {
	return Range{float64(e.Low[layer]), float64(e.High[layer])}
}

// Bar is the ramp of one field, with the values at its ends.
type Bar struct {
	Name   string
	Colors color.Palette
	Range
	// Diverging says that 0 is in the middle.
	Diverging bool
}

// Bar returns that of the field which a ramped shading shows.
func (s Shading) Bar(scale section.Extremes) Bar {
	bar := Bar{Name: s.Classes[s.Field].Name, Colors: s.ramps[:rampColors]}
	if bar.Range, bar.Diverging = aboutZero(rangeOf(scale, s.Field)); bar.Diverging {
		bar.Colors = s.ramps[rampColors:]
	}
	return bar
}

// Legend names the colours, but for those of a Bar.
func (s Shading) Legend(scale section.Extremes) []Class {
	if s.Ramped {
		return onLandscape(nil, s.Landscape)
	}
	if !s.Layered {
		return onLandscape(s.Classes, s.Landscape)
	}
	legend := make([]Class, len(s.Classes))
	for layer, class := range s.Classes {
		legend[layer] = Class{fmt.Sprintf("%s %.3g to %.3g", class.Name, scale.Low[layer], scale.High[layer]), class.Color}
	}
	if s.Empty >= 0 {
		legend = append(legend, Class{"empty", KindColor(0)})
	}
	return onLandscape(legend, s.Landscape)
}

// Palette returns the colours that Index counts, and then greys for text.
func (s Shading) Palette() (palette color.Palette) {
	switch {
	case s.Ramped:
		palette = slices.Clone(s.ramps)
	case s.Layered:
		for i := range tints * tints {
			palette = append(palette, s.tinted([2]float64{float64(i%tints) / (tints - 1), float64(i/tints) / (tints - 1)}))
		}
	default:
		for _, class := range s.Classes {
			palette = append(palette, class.Color)
		}
	}
	if s.Landscape != nil {
		for _, class := range KindClasses(s.Landscape) {
			palette = append(palette, class.Color)
		}
	}
	for grey := 0; grey <= 0xff; grey += 0x33 {
		palette = append(palette, color.Gray{Y: uint8(grey)})
	}
	return palette
}

func (s Shading) tinted(strengths [2]float64) color.Color {
	light := [3]float64{0xff, 0xff, 0xff}
	for layer, strength := range strengths {
		r, g, b, _ := s.Classes[layer].Color.RGBA()
		for i, passed := range [3]uint32{r, g, b} {
			light[i] *= 1 - strength*(1-float64(passed)/0xffff)
		}
	}
	return color.RGBA{uint8(math.Round(light[0])), uint8(math.Round(light[1])), uint8(math.Round(light[2])), 0xff}
}

// KindIndex returns the index in the palette of a kind's ground, or of the outside.
func (s Shading) KindIndex(kind byte) uint8 {
	first := len(s.Classes)
	if s.Ramped {
		first = len(s.ramps)
	} else if s.Layered {
		first = tints * tints
	}
	return uint8(first + min(int(kind), s.Landscape.Kinds()))
}

// Index returns the index in the palette of a cell of the values that section.Grid.Read returns, which has that kind.
func (s Shading) Index(values []float32, cell int, kind byte, scale section.Extremes) uint8 {
	index := s.stateIndex(values, cell, scale)
	if kind == landscape.Outside || int(index) == s.Empty {
		return s.KindIndex(kind)
	}
	return index
}

func (s Shading) stateIndex(values []float32, cell int, scale section.Extremes) uint8 {
	if !s.Layered {
		return uint8(values[cell])
	}
	level := func(layer int, levels float64) uint8 {
		r := rangeOf(scale, layer)
		strength := (float64(values[layer*len(values)/len(s.Classes)+cell]) - r.Min) / (r.Max - r.Min)
		if r.Max == r.Min && (r.Max > 0 || s.Ramped) {
			strength = 0.5
		} else if s.Counts {
			strength = math.Sqrt(strength)
		}
		if !(strength > 0) {
			return 0
		}
		return uint8(math.Round(min(strength, 1) * (levels - 1)))
	}
	if !s.Ramped {
		return level(0, tints) + tints*level(1, tints)
	}
	if _, diverging := aboutZero(rangeOf(scale, s.Field)); diverging {
		return rampColors + level(s.Field, rampColors)
	}
	return level(s.Field, rampColors)
}
