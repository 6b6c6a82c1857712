package sites

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// sampling says how a steady state is recorded, in units of time. A batch lasts many correlation
// times, so batches count as independent. More or less effort changes only their number.
type sampling struct {
	burnIn, batch, batches int
	// snapshotEvery divides batch. It matters only with an observer.
	snapshotEvery int
}

// observer turns the state numbers of a lattice into some quantities.
type observer func(states []uint8) []float64

// record is a run in a steady state, sampled at every unit of time.
type record struct {
	sites, batches int
	columns        []model.Density
	// series is indexed [column][sample], and observed [quantity][snapshot].
	series, observed [][]float64
}

// record runs a system. The observer is made for the model's columns, and may be nil.
func (s sampling) record(t *harness.Trial, system harness.System, name backend.Name, observe func([]model.Density) observer) (*record, error) {
	subject, err := t.Open(system, name)
	if err != nil {
		return nil, err
	}
	if err := subject.Reset(t.Seed()); err != nil {
		return nil, err
	}
	if err := subject.Advance(float64(s.burnIn)); err != nil {
		return nil, err
	}
	r := &record{sites: system.Shape.Sites(), batches: t.Length(s.batches), columns: alphabetOf(subject).Densities}
	if observe == nil {
		r.series, err = subject.Series(1, r.batches*s.batch)
		return r, err
	}
	look, states := observe(r.columns), make([]uint8, r.sites)
	r.series = make([][]float64, len(r.columns))
	for range r.batches * s.batch / s.snapshotEvery {
		piece, err := subject.Series(1, s.snapshotEvery)
		if err != nil {
			return nil, err
		}
		for c := range piece {
			r.series[c] = append(r.series[c], piece[c]...)
		}
		if err := subject.Engine.Read(0, states); err != nil {
			return nil, err
		}
		values := look(states)
		if r.observed == nil {
			r.observed = make([][]float64, len(values))
		}
		for i, value := range values {
			r.observed[i] = append(r.observed[i], value)
		}
	}
	return r, nil
}

func alphabetOf(subject *harness.Subject) model.Sites {
	return subject.Plan.Model.Rules.(model.SiteRules).SiteStates()
}

// mean averages values that span the run, and takes the error from the scatter of the batches.
func (r *record) mean(values []float64) harness.Estimate {
	var tally harness.RunningMean
	for size := len(values) / r.batches; len(values) > 0; values = values[size:] {
		tally.Add(stat.Mean(values[:size], nil))
	}
	return tally.Mean()
}

// variance is that of a column in time. Deviations from the run's own mean miss that mean's squared error.
func (r *record) variance(column int) harness.Estimate {
	mean, squares := r.mean(r.series[column]), make([]float64, len(r.series[column]))
	for i, value := range r.series[column] {
		squares[i] = (value - mean.Value) * (value - mean.Value)
	}
	variance := r.mean(squares)
	variance.Value += mean.Error * mean.Error
	return variance
}

func (r *record) deviation(column int) harness.Estimate {
	variance := r.variance(column)
	if variance.Value == 0 {
		return variance
	}
	root := math.Sqrt(variance.Value)
	return harness.Estimate{Value: root, Error: variance.Error / (2 * root), Freedom: variance.Freedom}
}

// spectrum returns the power spectrum of the first column up to a frequency, and its peak.
func (r *record) spectrum(name backend.Name, highest float64) (curve harness.Curve, peak harness.Estimate) {
	const segments, points = 15, 60 // segments are those of analysis.PowerSpectrum
	curve.Name = string(name)
	spectrum, err := analysis.PowerSpectrum(r.series[0], 1)
	if err != nil {
		return curve, harness.Unknown()
	}
	width := max(1, int(highest/spectrum.Frequency[1])/points)
	for first := 1; first+width <= len(spectrum.Power) && spectrum.Frequency[first] < highest; first += width {
		power := 0.0
		for _, bin := range spectrum.Power[first : first+width] {
			power += bin.Value / float64(width)
		}
		curve.X, curve.Y = append(curve.X, stat.Mean(spectrum.Frequency[first:first+width], nil)), append(curve.Y, power)
	}
	top, found := spectrum.Peak()
	if !found {
		return curve, harness.Unknown()
	}
	return curve, harness.Estimate{Value: top.Frequency.Value, Error: top.Frequency.Error, Freedom: segments - 1}
}

// tolerance makes a margin from the schedule's allowed bias, and the standard error that the
// difference typically has at the default length.
type tolerance struct{ bias, noise float64 }

// errorsInMargin leaves three standard errors for chance, beside the four of a confidence interval.
const errorsInMargin = 7

func (tol tolerance) margin(t *harness.Trial) float64 {
	return t.Margin(tol.bias, errorsInMargin*tol.noise)
}
