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

// measurement is a run in a steady state, sampled at every unit of time.
type measurement struct {
	sites, batches int
	columns        []model.Density
	// series is indexed [column][sample], and observed [quantity][snapshot].
	series, observed [][]float64
}

// measure runs a system. The observer is made for the model's columns, and may be nil.
func (s sampling) measure(t *harness.Trial, system harness.System, name backend.Name, observe func([]model.Density) observer) (*measurement, error) {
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
	m := &measurement{sites: system.Shape.Sites(), batches: t.Length(s.batches), columns: siteStatesOf(subject).Densities}
	if observe == nil {
		m.series, err = subject.Series(1, m.batches*s.batch)
		return m, err
	}
	observeState, states := observe(m.columns), make([]uint8, m.sites)
	m.series = make([][]float64, len(m.columns))
	for range m.batches * s.batch / s.snapshotEvery {
		piece, err := subject.Series(1, s.snapshotEvery)
		if err != nil {
			return nil, err
		}
		for c := range piece {
			m.series[c] = append(m.series[c], piece[c]...)
		}
		if err := subject.Engine.Read(0, states); err != nil {
			return nil, err
		}
		values := observeState(states)
		if m.observed == nil {
			m.observed = make([][]float64, len(values))
		}
		for i, value := range values {
			m.observed[i] = append(m.observed[i], value)
		}
	}
	return m, nil
}

func siteStatesOf(subject *harness.Subject) model.Sites {
	return subject.Plan.Model.Rules.(model.SiteRules).SiteStates()
}

// mean averages values that span the run, and takes the error from the scatter of the batches.
func (m *measurement) mean(values []float64) harness.Estimate {
	var average harness.RunningMean
	for size := len(values) / m.batches; len(values) > 0; values = values[size:] {
		average.Add(stat.Mean(values[:size], nil))
	}
	return average.Mean()
}

// variance is that of a column in time. Deviations from the run's own mean miss that mean's squared error.
func (m *measurement) variance(column int) harness.Estimate {
	mean, squares := m.mean(m.series[column]), make([]float64, len(m.series[column]))
	for i, value := range m.series[column] {
		squares[i] = (value - mean.Value) * (value - mean.Value)
	}
	variance := m.mean(squares)
	variance.Value += mean.Error * mean.Error
	return variance
}

func (m *measurement) deviation(column int) harness.Estimate {
	variance := m.variance(column)
	if variance.Value == 0 {
		return variance
	}
	root := math.Sqrt(variance.Value)
	return harness.Estimate{Value: root, Error: variance.Error / (2 * root), Freedom: variance.Freedom}
}

// spectrum returns the power spectrum of the first column up to a frequency, and its peak.
func (m *measurement) spectrum(name backend.Name, highest float64) (curve harness.Curve, peak harness.Estimate) {
	const segments, points = 15, 60 // segments are those of analysis.PowerSpectrum
	curve.Name = string(name)
	spectrum, err := analysis.PowerSpectrum(m.series[0], 1)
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
