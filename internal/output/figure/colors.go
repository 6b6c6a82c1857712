package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/palette/moreland"

	"github.com/lotka-sim/lotka/internal/core/model"
)

// Grey is for curves that guide the eye.
var Grey color.Color = color.Gray{Y: 120}

const emptyColor = 0xf4f1ea

func rgb(hex uint32) color.Color {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 0xff}
}

// Color returns colour i of Okabe and Ito's eight, which repeat. Prey are 0 and predators 1.
func Color(i int) color.Color {
	colors := [...]uint32{0x0072b2, 0xe69f00, 0x000000, 0xcc79a7, 0x009e73, 0x56b4e9, 0xd55e00, 0xf0e442}
	return rgb(colors[i%len(colors)])
}

// Ramp returns n colours, from violet through green to yellow, whose lightness rises evenly.
func Ramp(n int) color.Palette {
	ramp := make(color.Palette, n)
	// Only stops that fail to grow lighter are refused.
	stops, _ := moreland.NewLuminance([]color.Color{rgb(0x440154), rgb(0x3b528b), rgb(0x21918c), rgb(0x5ec962), rgb(0xfde725)})
	stops.SetMax(float64(n))
	for i := range ramp {
		shade, _ := stops.At(float64(i) + 0.5) // within the range
		ramp[i] = color.RGBAModel.Convert(shade)
	}
	return ramp
}

// divergingRamp returns n colours, from dark blue through a pale grey in the middle to dark orange.
func divergingRamp(n int) color.Palette {
	stops := [...]uint32{0x053061, 0x4393c3, 0xf2f2f2, 0xe08214, 0x7f3b08}
	ramp := make(color.Palette, n)
	for i := range ramp {
		stop, share := math.Modf((float64(i) + 0.5) / float64(n) * float64(len(stops)-1))
		mixed := func(shift int) uint8 {
			from, to := uint8(stops[int(stop)]>>shift), uint8(stops[int(stop)+1]>>shift)
			return uint8(math.Round((1-share)*float64(from) + share*float64(to)))
		}
		ramp[i] = color.RGBA{mixed(16), mixed(8), mixed(0), 0xff}
	}
	return ramp
}

// aboutZero widens a range with both signs until 0 is its middle. A slight dip below 0, or rise above it, does not count.
func aboutZero(r Range) (_ Range, hasBothSigns bool) {
	const slight = 1.0 / 20
	if size := max(-r.Min, r.Max); min(-r.Min, r.Max) > slight*size {
		return Range{-size, size}, true
	}
	return r, false
}

// ColumnColors returns the colour of each column's curve.
func ColumnColors(columns []string) []color.Color {
	colors, next := make([]color.Color, len(columns)), 0
	for i, name := range columns {
		if model.IsVacancy(name) && !slices.Contains(colors, Grey) {
			colors[i] = Grey
			continue
		}
		colors[i] = Color(next)
		next++
	}
	return colors
}

// StateClasses gives each state the colour of a curve that counts it, where one is left.
func StateClasses(sites model.Sites) []Class {
	curves := ColumnColors(sites.Columns())
	classes, spare := make([]Class, len(sites.States)), len(curves)
	for state, name := range sites.States {
		class := Class{Name: name}
		for i, density := range sites.Densities {
			if curves[i] != nil && slices.Contains(density.States, state) {
				class.Color, curves[i] = curves[i], nil
				break
			}
		}
		switch {
		case class.Color == Grey, class.Color == nil && model.IsVacancy(name):
			class.Color = rgb(emptyColor)
		case class.Color == nil:
			class.Color = Color(spare)
			spare++
		}
		classes[state] = class
	}
	return classes
}
