package fields

// bisect returns the point between two others at which something that holds at the first stops holding.
func bisect(first, last float64, holds func(float64) bool) float64 {
	for range 60 {
		if middle := (first + last) / 2; holds(middle) {
			first = middle
		} else {
			last = middle
		}
	}
	return first
}
