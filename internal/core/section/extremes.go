package section

import "slices"

// Extremes holds the lowest and highest value of each layer, with those below 0 taken as 0.
type Extremes struct{ Low, High [2]float32 }

// ExtremesOf goes through the values that Grid.Read returns.
func ExtremesOf(values []float32, layers int) (e Extremes) {
	for layer := range layers {
		part := values[layer*len(values)/layers:][:len(values)/layers]
		e.Low[layer], e.High[layer] = max(slices.Min(part), 0), max(slices.Max(part), 0)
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
