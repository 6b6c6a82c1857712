package validate

import "math"

// Tally gathers independent samples of one number, such as one from each replica, without keeping them.
type Tally struct{ count, mean, squares float64 }

// Add takes a sample, by Welford's update.
func (t *Tally) Add(value float64) {
	t.count++
	step := value - t.mean
	t.mean += step / t.count
	t.squares += step * (value - t.mean)
}

// Mean returns the mean of the samples with its standard error.
func (t Tally) Mean() Estimate {
	if t.count < 2 {
		return Unknown()
	}
	return Estimate{t.mean, math.Sqrt(t.squares / (t.count - 1) / t.count), t.count - 1}
}
