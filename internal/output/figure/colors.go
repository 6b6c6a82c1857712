package figure

import (
	"image/color"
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
