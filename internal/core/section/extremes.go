package section

import (
	"math"

	"github.com/lotka-sim/lotka/internal/core/landscape"
)

// Extremes holds the lowest and highest value of each layer, with those below 0 taken as 0. Where there
// is no value, Low is infinite and High is 0.
type Extremes struct{ Low, High [2]float32 }

// ExtremesOf goes through the values that Grid.Read returns, but for those that Grid.Kinds puts outside.
func ExtremesOf(values []float32, layers int, kinds []byte) (e Extremes) {
	for layer := range layers {
		low, high := float32(math.Inf(1)), float32(0)
		for cell, value := range values[layer*len(values)/layers:][:len(values)/layers] {
			if kinds == nil || kinds[cell] != landscape.Outside {
				low, high = min(low, value), max(high, value)
			}
		}
		e.Low[layer], e.High[layer] = max(low, 0), high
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
