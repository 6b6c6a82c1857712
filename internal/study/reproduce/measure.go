package reproduce

import (
	"math"
	"slices"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

// each returns one measurement of every item.
func each[T, M any](items []T, measure func(T) M) []M {
	results := make([]M, len(items))
	for i, item := range items {
		results[i] = measure(item)
	}
	return results
}

// overReplicas returns the mean over replicas, with the error from their scatter.
func overReplicas(runs []*run, measure func(*run) float64) analysis.Estimate {
	return analysis.Average(each(runs, measure))
}

func (r *run) side() float64 { return float64(r.Size) }

func (r *run) mean(column int) analysis.Estimate { return analysis.Mean(r.steady(column)) }

func (r *run) sigma() analysis.Estimate {
	return r.pooled(func(r *run) analysis.Estimate { return analysis.StdDev(r.steady(prey)) })
}

func (r *run) chi(column int) analysis.Estimate {
	return tables.Scaled(analysis.Variance(r.steady(column)), float64(r.job.Plan.Shape.Sites()))
}

// spectrum is empty for a series that is too short.
func (r *run) spectrum(column int) *analysis.Spectrum {
	spectrum, err := analysis.PowerSpectrum(r.steady(column), r.Interval)
	if err != nil {
		return &analysis.Spectrum{}
	}
	return spectrum
}

func (r *run) frequency() analysis.Estimate {
	if peak, found := r.spectrum(prey).Peak(); found {
		return peak.Frequency
	}
	return tables.Unknown()
}

// ratio takes the errors to be independent.
func ratio(a, b analysis.Estimate) analysis.Estimate {
	return analysis.Estimate{Value: a.Value / b.Value, Error: math.Hypot(a.Error/b.Value, a.Value*b.Error/(b.Value*b.Value))}
}

func plus(a analysis.Estimate, shift float64) analysis.Estimate {
	return analysis.Estimate{Value: a.Value + shift, Error: a.Error}
}

// oneMinus returns 1 − a.
func oneMinus(a analysis.Estimate) analysis.Estimate { return plus(tables.Scaled(a, -1), 1) }

// at returns a point of a curve that may be shorter.
func at(curve []analysis.Estimate, i int) analysis.Estimate {
	if i >= len(curve) {
		return tables.Unknown()
	}
	return curve[i]
}

// exponent fits a power law to the points that have an error. If they scatter more than those allow,
// that widens its own.
func exponent(all []float64, y []analysis.Estimate) analysis.Estimate {
	var x, values, errors []float64
	for i, point := range y {
		if !math.IsNaN(point.Error) {
			x, values, errors = append(x, all[i]), append(values, point.Value), append(errors, point.Error)
		}
	}
	line, err := analysis.FitPowerLaw(x, values, errors)
	if err != nil {
		return tables.Unknown()
	}
	line.Slope.Error *= math.Sqrt(max(1, line.ChiSquare/float64(max(1, len(x)-2))))
	return line.Slope
}

// exponentialResidual says how far a decay is from an exponential: the rms distance of its
// logarithm from a straight line, from its largest value beyond the first point until it is down to
// a twentieth.
func exponentialResidual(samples analysis.Samples) analysis.Estimate {
	const fewestPoints = 4
	curve, _ := tables.Split(samples.Mean())
	if len(curve) <= fewestPoints {
		return tables.Unknown()
	}
	first := 1 + slices.Index(curve[1:], slices.Max(curve[1:]))
	end := first
	for first > 0 && end < len(curve) && curve[end] > curve[first]/20 {
		end++
	}
	if end-first < fewestPoints {
		return tables.Unknown()
	}
	return samples.Jackknife(func(mean []float64) float64 {
		line, err := analysis.FitExponential(tables.Sequence(0, 1, end-first), mean[first:end], nil)
		if err != nil {
			return math.NaN()
		}
		return math.Sqrt(line.ChiSquare / float64(end-first))
	})
}

// exponentialClaim words the claim that exponentialResidual tests.
func exponentialClaim(what string) string {
	return what + " decays exponentially: rms distance of its logarithm from a line"
}

// exponentialBound is the tenth that about allows, as a bound on exponentialResidual.
func exponentialBound() statement { return below(0.1) }

func survivors(runs []*run) []*run {
	return slices.DeleteFunc(slices.Clone(runs), func(r *run) bool { return r.Extinct })
}
