package analysis

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// LocalCorrelation returns C(τ) = ⟨δf(x, t) δf(x, t + τ)⟩ for τ from 0 to maxLag frames, or to half
// their number. Each frame holds the same sites, at equal steps of time, and δ subtracts the mean
// over all of them.
//
// The rows come from up to 16 ranges of the list of sites, which are independent if they are
// further across than the correlation length.
func LocalCorrelation(frames [][]float64, maxLag int) (Samples, error) {
	const mostGroups = 16
	if len(frames) < 2 || len(frames[0]) == 0 || maxLag < 0 ||
		slices.ContainsFunc(frames, func(frame []float64) bool { return len(frame) != len(frames[0]) }) {
		return nil, fmt.Errorf("a local correlation needs two or more frames of one size and a lag from 0 up, not %d frames and %d", len(frames), maxLag)
	}
	mean, sites := 0.0, len(frames[0])
	for _, frame := range frames {
		mean += stat.Mean(frame, nil) / float64(len(frames))
	}
	samples := make(Samples, min(mostGroups, sites))
	for group := range samples {
		first, end := sites*group/len(samples), sites*(group+1)/len(samples)
		deviations := make([]float64, 0, len(frames)*(end-first))
		for _, frame := range frames {
			deviations = append(deviations, frame[first:end]...)
		}
		floats.AddConst(-mean, deviations)
		for lag := range min(maxLag, len(frames)/2) + 1 {
			later := deviations[lag*(end-first):]
			samples[group] = append(samples[group], floats.Dot(deviations[:len(later)], later)/float64(len(later)))
		}
	}
	return samples, nil
}
