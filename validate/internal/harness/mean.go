package harness

import "math"

// RunningMean gathers independent samples of one number, such as one from each replica, without keeping them.
type RunningMean struct{ count, mean, squares float64 }

// Add takes a sample, by Welford's update.
func (m *RunningMean) Add(value float64) {
	m.count++
	step := value - m.mean
	m.mean += step / m.count
	m.squares += step * (value - m.mean)
}

// Mean returns the mean of the samples with its standard error.
func (m RunningMean) Mean() Estimate {
	if m.count < 2 {
		return Unknown()
	}
	return Estimate{m.mean, math.Sqrt(m.squares / (m.count - 1) / m.count), m.count - 1}
}
