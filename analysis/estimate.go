// Package analysis turns time series and lattice fields into numbers with error bars.
//
// A series is a slice of equally spaced samples from a steady state; [BurnIn] says how many to drop
// first. What cannot be estimated from too few samples is NaN. No function changes its arguments.
package analysis

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Estimate is a measured value with its standard error.
type Estimate struct{ Value, Error float64 }

func unknown() Estimate { return Estimate{math.NaN(), math.NaN()} }

// String rounds the value to two digits of its error, as in "0.51596 ± 0.00034".
func (e Estimate) String() string {
	if !(e.Error > 0) || math.IsInf(e.Error, 0) {
		return fmt.Sprintf("%.6g", e.Value)
	}
	decimals := max(0, 1-int(math.Floor(math.Log10(e.Error))))
	if decimals > 8 || math.Abs(e.Value) >= 1e9 {
		return fmt.Sprintf("%.6g ± %.2g", e.Value, e.Error)
	}
	return fmt.Sprintf("%.*f ± %.*f", decimals, e.Value, decimals, e.Error)
}

// Average returns the mean of independent values, such as one from each replica, with the error
// s/√n. For samples that follow each other in time, use [Mean].
func Average(values []float64) Estimate {
	if len(values) == 0 {
		return unknown()
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	return Estimate{mean, deviation / math.Sqrt(float64(len(values)))}
}

// Samples holds independent measurements of one curve, a row for each. The points within a row may
// be correlated. Rows are cut to the length of the shortest.
type Samples [][]float64

func (s Samples) width() int {
	if len(s) == 0 {
		return 0
	}
	width := len(s[0])
	for _, row := range s {
		width = min(width, len(row))
	}
	return width
}

// Mean returns the [Average] of each point.
func (s Samples) Mean() []Estimate {
	curve, column := make([]Estimate, s.width()), make([]float64, len(s))
	for point := range curve {
		for i, row := range s {
			column[i] = row[point]
		}
		curve[point] = Average(column)
	}
	return curve
}

// Jackknife returns a smooth function of the mean curve. Its error comes from leaving out one row
// at a time: the square is (n−1)/n times the summed squared deviations of those n results.
func (s Samples) Jackknife(quantity func(curve []float64) float64) Estimate {
	n, width := float64(len(s)), s.width()
	if width == 0 {
		return unknown()
	}
	sum, curve := make([]float64, width), make([]float64, width)
	for _, row := range s {
		floats.Add(sum, row[:width])
	}
	value := quantity(floats.ScaleTo(curve, 1/n, sum))
	if len(s) == 1 {
		return Estimate{value, math.NaN()}
	}
	partial := make([]float64, len(s))
	for i, row := range s {
		floats.Scale(1/(n-1), floats.SubTo(curve, sum, row[:width]))
		partial[i] = quantity(curve)
	}
	return Estimate{value, (n - 1) * Average(partial).Error}
}

// centred returns the values less their mean. A constant series gives exact zeros.
func centred(values []float64) []float64 {
	deviations := make([]float64, len(values))
	for i, value := range values {
		deviations[i] = value - values[0]
	}
	floats.AddConst(-stat.Mean(deviations, nil), deviations)
	return deviations
}
