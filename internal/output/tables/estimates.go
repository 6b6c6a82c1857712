package tables

import (
	"math"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/figure"
)

// Band returns estimates as a line within a band of one error.
func Band(label string, x []float64, y []analysis.Estimate) figure.Curve {
	curve := figure.Curve{Label: label, X: x}
	for _, e := range y {
		curve.Y, curve.Low, curve.High = append(curve.Y, e.Value), append(curve.Low, e.Value-e.Error), append(curve.High, e.Value+e.Error)
	}
	return curve
}

// Curve returns estimates as points with error bars.
func Curve(label string, style figure.Style, x []float64, y []analysis.Estimate) figure.Curve {
	values, errors := Split(y)
	return figure.Curve{Label: label, Style: style, X: x, Y: values, Err: errors}
}

// Split returns the values and the errors of estimates.
func Split(estimates []analysis.Estimate) (values, errors []float64) {
	for _, estimate := range estimates {
		values, errors = append(values, estimate.Value), append(errors, estimate.Error)
	}
	return values, errors
}

// Sequence returns count values, from first on in equal steps.
func Sequence(first, step float64, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = first + step*float64(i)
	}
	return values
}

// Unknown is the estimate of what could not be measured.
func Unknown() analysis.Estimate { return analysis.Estimate{Value: math.NaN(), Error: math.NaN()} }

// Scaled returns an estimate times an exact factor.
func Scaled(e analysis.Estimate, factor float64) analysis.Estimate {
	return analysis.Estimate{Value: e.Value * factor, Error: e.Error * math.Abs(factor)}
}

// Proportion returns count/all. Its error is half the Wilson interval of one standard deviation, which
// does not vanish when all trials agree.
func Proportion(count, all int) analysis.Estimate {
	n := float64(all)
	p := float64(count) / n
	return analysis.Estimate{Value: p, Error: math.Sqrt(n*p*(1-p)+0.25) / (n + 1)}
}

// Pool averages independent estimates, and is unknown if most of them are. The error comes from
// their scatter. Few replicas fix that poorly: then it is at least their own errors combined, or
// without those it is [Widened].
func Pool(replicas []analysis.Estimate) analysis.Estimate {
	const manyReplicas = 16
	var values []float64
	variance := 0.0
	for _, replica := range replicas {
		if !math.IsNaN(replica.Value) {
			values, variance = append(values, replica.Value), variance+replica.Error*replica.Error
		}
	}
	if 2*len(values) < len(replicas) {
		return Unknown()
	}
	mean := analysis.Average(values)
	switch own := math.Sqrt(variance) / float64(len(values)); {
	case len(values) >= manyReplicas:
	case math.IsNaN(own):
		mean = Widened(mean, len(values))
	case own > mean.Error || math.IsNaN(mean.Error):
		mean.Error = own
	}
	return mean
}

// Widened allows for an error that comes from the scatter of few values: by Student's t, two such
// errors then cover the truth more than nine times in ten.
func Widened(e analysis.Estimate, values int) analysis.Estimate {
	if factors := []float64{3.5, 1.6, 1.3, 1.15, 1.1, 1.05}; values >= 2 && values-2 < len(factors) {
		e.Error *= factors[values-2]
	}
	return e
}
