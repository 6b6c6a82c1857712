package sweep

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/run/steady"
)

// pooled joins the replicas of a point.
type pooled struct {
	*point
	replicas             int
	survival, extinction analysis.Estimate
	// quantities is indexed by column, then as quantityNames.
	quantities [][]analysis.Estimate
}

// pool takes the survival from all replicas, and the other quantities from those that are comparable.
func pool(results []Result, columns []string, warn func(string)) pooled {
	if i := slices.IndexFunc(results, func(r Result) bool { return r.Warnings != nil }); i >= 0 {
		warn("warning: " + results[i].Warnings[0])
	}
	var extinctions []float64
	for _, result := range results {
		if result.ExtinctAt != nil {
			extinctions = append(extinctions, *result.ExtinctAt)
		}
	}
	all := len(results)
	joined := pooled{replicas: all, survival: tables.Proportion(all-len(extinctions), all), extinction: analysis.Average(extinctions)}
	results = comparableRuns(results, columns, warn)
	if 2*count(results, func(r Result) bool { return r.Early }) > len(results) {
		warn("warning: most runs were still relaxing after the burn-in, which biases their averages: give a longer --burn-in, or none")
	}
	var remarks steady.Remarks
	for i, name := range columns {
		replicas := make([]Quantities, len(results))
		for k, result := range results {
			if replicas[k] = result.Columns[i]; result.Drifting && result.Version < resultVersion {
				replicas[k].Doubt = steady.Drifting
			}
		}
		quantities, reason := poolColumn(replicas)
		joined.quantities = append(joined.quantities, quantities)
		remarks.Add(name, reason)
	}
	for _, warning := range remarks.Warnings() {
		warn(warning)
	}
	return joined
}

func count[T any](items []T, counts func(T) bool) (n int) {
	for _, item := range items {
		if counts(item) {
			n++
		}
	}
	return n
}

// poolColumn also returns the gravest reason to doubt the result. The scatter of replicas cannot show
// a bias that they share, so that widens the errors, or removes them.
func poolColumn(replicas []Quantities) (quantities []analysis.Estimate, reason string) {
	for quantity := range quantityNames() {
		estimates := make([]analysis.Estimate, len(replicas))
		for i, replica := range replicas {
			estimates[i] = replica.list()[quantity]
		}
		quantities = append(quantities, tables.Pool(estimates))
	}
	having := func(doubt steady.Doubt) int {
		return count(replicas, func(q Quantities) bool { return q.Doubt == doubt })
	}
	mostHave := func(doubt steady.Doubt) bool { return 2*having(doubt) > len(replicas) }
	mean, sigma, chi := &quantities[ofMean], &quantities[ofSigma], &quantities[ofChi]
	widenSpread := func(relative float64) {
		sigma.Error, chi.Error = math.Hypot(sigma.Error, sigma.Value*relative), math.Hypot(chi.Error, 2*chi.Value*relative)
	}
	meanDrift := commonDrift(replicas, func(q Quantities) float64 { return q.MeanDrift })
	sigmaDrift := commonDrift(replicas, func(q Quantities) float64 { return q.SigmaDrift })
	switch {
	case slices.ContainsFunc(replicas, func(q Quantities) bool { return math.IsNaN(q.Mean.Value) }):
		return slices.Repeat([]analysis.Estimate{tables.Unknown()}, len(quantities)), "no values, as they grow without bound once the predators are gone"
	case mostHave(steady.Drifting), mostHave(steady.Short) && meanDrift != 0:
		for i := range quantities {
			quantities[i].Error = math.NaN()
		}
		return quantities, steady.Drifting.Reason()
	case mostHave(steady.Short):
		if sigma.Error, chi.Error = math.NaN(), math.NaN(); math.IsNaN(mean.Error) {
			return quantities, steady.Short.Reason()
		}
		return quantities, "the runs are too short to show whether they have settled: they need 10 samples after the burn-in; use a longer --time or a smaller --sample"
	case mostHave(steady.Still) && !(mean.Error > 0):
		mean.Error, sigma.Error, chi.Error = math.NaN(), math.NaN(), math.NaN()
		return quantities, steady.Still.Reason()
	case !(sigma.Value > 0):
		return quantities, ""
	}

	// A run of few correlation times misses a part of the variance, about half the fourth
	// power of its mean's error over σ.
	const tooSlow = 0.5
	slowness := medianError(replicas) / sigma.Value
	widenSpread(math.Pow(slowness, 4) / 4)
	switch {
	case meanDrift != 0 || sigmaDrift != 0:
		mean.Error = math.Hypot(mean.Error, meanDrift)
		widenSpread(sigmaDrift / sigma.Value)
		return quantities, "the replicas together are still drifting, and the errors are widened by that drift; use a longer --time or --burn-in"
	case having(steady.Drifting) > max(1, len(replicas)/7):
		return quantities, "some runs are still drifting, and bias the averages; use a longer --time"
	case slowness > 0 && len(replicas) >= 4 && mean.Error*math.Sqrt(float64(len(replicas))) > 5*medianError(replicas):
		return quantities, "the replicas differ far more than their own errors allow: they are in different states or on different landscapes, or slower than the run; see runs.csv"
	case slowness > tooSlow:
		return quantities, "the runs are too short, at about ten correlation times or fewer, so sigma and chi come out low; use a longer --time"
	case math.IsNaN(sigma.Error):
		return quantities, steady.Brief.Reason() + ", or more --replicas"
	default:
		return quantities, ""
	}
}

// medianError is that of the replicas' means, or 0 if none has one.
func medianError(replicas []Quantities) float64 {
	var known []float64
	for _, replica := range replicas {
		if !math.IsNaN(replica.Mean.Error) {
			known = append(known, replica.Mean.Error)
		}
	}
	if slices.Sort(known); known == nil {
		return 0
	}
	return known[len(known)/2]
}

// commonDrift returns the replicas' mean drift, or 0 unless Student's t finds it significant. The
// risk is small, since a sweep tests many points.
func commonDrift(replicas []Quantities, of func(Quantities) float64) float64 {
	const risk = 1e-4
	if len(replicas) < 2 {
		return 0
	}
	drifts := make([]float64, len(replicas))
	for i, replica := range replicas {
		drifts[i] = of(replica)
	}
	drift := analysis.Average(drifts)
	if t := math.Abs(drift.Value) / drift.Error; !(t > 3) || (distuv.StudentsT{Sigma: 1, Nu: float64(len(drifts) - 1)}).Survival(t) > risk/2 {
		return 0
	}
	return drift.Value
}

// dropLuckyErrors removes the runs' own errors of a quantity if many have none. The others are then
// those that happened to fluctuate least, and their errors would be too small.
func dropLuckyErrors(results []Result) {
	const fewestReplicas, share = 5, 0.85
	for column := range results[0].Columns {
		for _, values := range []func(*Quantities) []*Value{
			func(q *Quantities) []*Value { return []*Value{&q.Mean} },
			func(q *Quantities) []*Value { return []*Value{&q.Sigma, &q.Chi} },
		} {
			var moving []*Quantities
			for _, result := range results {
				if q := &result.Columns[column]; q.Sigma.Value > 0 && result.ExtinctAt == nil && result.Version >= resultVersion {
					moving = append(moving, q)
				}
			}
			given := count(moving, func(q *Quantities) bool { return !math.IsNaN(values(q)[0].Error) })
			if len(moving) < fewestReplicas || float64(given) >= share*float64(len(moving)) {
				continue
			}
			for _, q := range moving {
				for _, value := range values(q) {
					value.Error = math.NaN()
				}
			}
		}
	}
}
