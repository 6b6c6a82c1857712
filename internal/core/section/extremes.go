package section

import (
	"math"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// Extremes holds the lowest and highest finite value of each layer. Where there is none, Low is above High.
type Extremes struct{ Low, High [model.MaxFields]float32 }

// ExtremesOf goes through the values that Grid.Read returns, but for those that Grid.Kinds puts outside.
func ExtremesOf(values []float32, layers int, kinds []byte) (e Extremes) {
	for layer := range layers {
		low, high := float32(math.Inf(1)), float32(math.Inf(-1))
		for cell, value := range values[layer*len(values)/layers:][:len(values)/layers] {
			if (kinds == nil || kinds[cell] != landscape.Outside) && math.Abs(float64(value)) <= math.MaxFloat32 {
				low, high = min(low, value), max(high, value)
			}
		}
		e.Low[layer], e.High[layer] = low, high
	}
	return e
}

// Join returns the extremes of both.
func (e Extremes) Join(other Extremes) Extremes {
	for layer := range e.Low {
		e.Low[layer], e.High[layer] = min(e.Low[layer], other.Low[layer]), max(e.High[layer], other.High[layer])
	}
	return e
}
