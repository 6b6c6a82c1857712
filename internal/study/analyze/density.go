package analyze

import (
	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// Density is a column of the series that has a value on each site. That of a user's own field may be negative.
type Density struct {
	Name  string
	layer int
	// ofState is 1 for the states that a site model's column counts. It is nil for other models.
	ofState *[256]float64
}

// Densities lists those of a model.
func Densities(rules model.Rules) (densities []Density) {
	sites, isSites := rules.(model.SiteRules)
	if !isSites {
		for layer, name := range rules.Columns()[:rules.Array(lattice.Shape{1}, model.Numerics{}).Layers] {
			densities = append(densities, Density{Name: name, layer: layer})
		}
		return densities
	}
	for _, column := range sites.SiteStates().Densities {
		density := Density{Name: column.Name, ofState: new([256]float64)}
		for _, state := range column.States {
			density.ofState[state] = 1
		}
		densities = append(densities, density)
	}
	return densities
}

// decode fills dst from a part of the density's layer.
func (d Density) decode(dst []float64, element lattice.Element, data []byte) {
	if d.ofState != nil {
		for i, state := range data[:len(dst)] {
			dst[i] = d.ofState[state]
		}
		return
	}
	for i := range dst {
		dst[i] = element.Get(data, i)
	}
}

// Field reads a box with these sides, whose sites follow each other in the lattice from site first on.
func (d Density) Field(array lattice.Array, src lattice.Source, first int, sides lattice.Shape) (analysis.Field, error) {
	field := analysis.Field{Sides: sides, Values: make([]float64, sides.Sites())}
	data := make([]byte, len(field.Values)*array.Element.Size())
	err := src.Read(d.layer*array.Shape.Sites()+first, data)
	d.decode(field.Values, array.Element, data)
	return field, err
}

// Pick returns the density at the sites that a section.Grid has read.
func (d Density) Pick(values []float32, cells int) []float64 {
	picked := make([]float64, cells)
	for i, value := range values[d.layer*cells:][:cells] {
		if picked[i] = float64(value); d.ofState != nil {
			picked[i] = d.ofState[uint8(value)]
		}
	}
	return picked
}
