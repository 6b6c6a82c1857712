package analysis

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Line is a fitted straight line.
type Line struct {
	Intercept, Slope Estimate
	// Covariance is that of the intercept and the slope.
	Covariance float64
	// ChiSquare is the sum of the squared residuals, each in units of its point's error.
	ChiSquare float64
}

// At returns the line's value at x.
func (l Line) At(x float64) Estimate {
	variance := l.Intercept.Error*l.Intercept.Error + 2*x*l.Covariance + x*x*l.Slope.Error*l.Slope.Error
	return Estimate{l.Intercept.Value + l.Slope.Value*x, math.Sqrt(max(0, variance))}
}

// Root returns where the line crosses zero.
func (l Line) Root() Estimate {
	x := -l.Intercept.Value / l.Slope.Value
	return Estimate{x, l.At(x).Error / math.Abs(l.Slope.Value)}
}

// FitLine fits y = Intercept + Slope·x to independent points by least squares, with weights from
// the standard errors sigma. If sigma is nil, the points weigh the same and their scatter gives the errors.
func FitLine(x, y, sigma []float64) (Line, error) {
	if len(y) != len(x) || sigma != nil && len(sigma) != len(x) {
		return Line{}, fmt.Errorf("a fit needs lists of one length, not %d, %d and %d", len(x), len(y), len(sigma))
	}
	if len(x) < 2 || floats.Min(x) == floats.Max(x) {
		return Line{}, errors.New("a fit needs at least two different x")
	}
	weights := slices.Repeat([]float64{1}, len(x))
	for i := range x {
		if sigma != nil {
			weights[i] = 1 / (sigma[i] * sigma[i])
		}
		if sum := x[i] + y[i] + weights[i]; math.IsNaN(sum) || math.IsInf(sum, 0) {
			return Line{}, fmt.Errorf("point %d of a fit is not finite, or its error is zero", i)
		}
	}
	centre, level := stat.Mean(x, weights), stat.Mean(y, weights)
	var spread, slope, chiSquare float64
	for i, weight := range weights {
		spread += weight * (x[i] - centre) * (x[i] - centre)
		slope += weight * (x[i] - centre) * (y[i] - level)
	}
	slope /= spread
	for i, weight := range weights {
		residual := y[i] - level - slope*(x[i]-centre)
		chiSquare += weight * residual * residual
	}
	scale := 1.0
	if sigma == nil {
		if scale = chiSquare / float64(len(x)-2); len(x) == 2 {
			scale = math.NaN()
		}
	}
	return Line{
		Intercept:  Estimate{level - slope*centre, math.Sqrt(scale * (1/floats.Sum(weights) + centre*centre/spread))},
		Slope:      Estimate{slope, math.Sqrt(scale / spread)},
		Covariance: -scale * centre / spread,
		ChiSquare:  chiSquare,
	}, nil
}

// FitExponential fits ln y = Intercept + Slope·x as [FitLine] does. Every y must be positive, and
// well above its error sigma.
func FitExponential(x, y, sigma []float64) (Line, error) {
	if len(y) > 0 && floats.Min(y) <= 0 {
		return Line{}, fmt.Errorf("a logarithmic fit needs positive values, not %v", floats.Min(y))
	}
	if len(sigma) == len(y) {
		sigma = floats.DivTo(make([]float64, len(y)), sigma, y)
	}
	return FitLine(x, logarithms(y), sigma)
}

// FitPowerLaw fits ln y = Intercept + Slope·ln x as [FitExponential] does, so Slope is the exponent.
func FitPowerLaw(x, y, sigma []float64) (Line, error) {
	return FitExponential(logarithms(x), y, sigma)
}

func logarithms(values []float64) []float64 {
	logs := make([]float64, len(values))
	for i, value := range values {
		logs[i] = math.Log(value)
	}
	return logs
}
