package sweep

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/run/sim"
	"github.com/lotka-sim/lotka/internal/run/steady"
)

var errEndedEarly = errors.New("nothing more can be learnt from this run")

// measurement gathers the series of one lattice.
type measurement struct {
	*steady.Series
	// last is the row after which nothing more could happen, or nil.
	last []float64
}

// measure runs a simulation to its end, or until nothing more can happen, and sums up each of its lattices.
func measure(ctx context.Context, simulation *sim.Simulation, burnIn *float64) ([]Result, error) {
	rules := simulation.Plan.Model.Rules
	lattices := make([]measurement, simulation.Plan.Replicas.Lattices())
	for i := range lattices {
		lattices[i].Series = steady.NewSeries(rules)
	}
	going := len(lattices)
	eachGoing := func(row []float64, use func(m *measurement, row []float64)) {
		for i := range lattices {
			if lattices[i].last == nil {
				use(&lattices[i], simulation.Plan.Replicas.Part(row, i))
			}
		}
	}
	err := simulation.Series(ctx, func(t float64, row []float64) error {
		eachGoing(row, func(m *measurement, row []float64) {
			if m.Add(t, row); m.IsOver() {
				m.last, going = slices.Clone(row), going-1
			}
		})
		if going == 0 {
			return errEndedEarly
		}
		return nil
	})
	if err == nil {
		// A state between two samples is averaged only where there is no other to stand for the end.
		err = simulation.ObserveEnd(func(t float64, row []float64) {
			eachGoing(row, func(m *measurement, row []float64) {
				if firstRow(simulation.Schedule, burnIn) >= len(m.Columns[0]) || !slices.Equal(rules.Fates(row), m.Fates()) {
					m.Add(t, row)
				}
			})
		})
	}
	if err != nil && !errors.Is(err, errEndedEarly) {
		return nil, err
	}
	results := make([]Result, len(lattices))
	for i, m := range lattices {
		if err := ctx.Err(); err != nil && i > 0 {
			return nil, err
		}
		results[i], lattices[i].Series = m.sumUp(simulation, burnIn), nil // A burn-in makes the series grow.
	}
	return results, nil
}

func timeOfRow(s sim.Schedule, row int) float64 {
	return s.TimeAt(min(int64(row)*s.SampleSteps, s.Steps))
}

// firstRow is the first after a burn-in, which may be nil.
func firstRow(s sim.Schedule, burnIn *float64) int {
	if burnIn == nil {
		return 0
	}
	return int(math.Ceil(*burnIn/timeOfRow(s, 1) - 1e-9))
}

func (m measurement) sumUp(simulation *sim.Simulation, burnIn *float64) Result {
	series, first := m.Series, firstRow(simulation.Schedule, burnIn)
	for m.last != nil && burnIn != nil && len(series.Columns[0]) < max(first+1, int(simulation.Rows())) {
		series.Add(timeOfRow(simulation.Schedule, len(series.Columns[0])), m.last)
	}
	result := Result{Version: resultVersion, Warnings: simulation.Warnings()}
	var window steady.Window
	if burnIn == nil {
		window = series.Last()
	} else {
		window = series.From(first)
		_, result.Early = series.NeedsBurnIn(window)
	}
	result.From, result.Drifting = timeOfRow(simulation.Schedule, window.First), window.Drifting
	for i, fate := range series.Fates() {
		unknown := Value(tables.Unknown())
		quantities := Quantities{Mean: unknown, Sigma: unknown, Chi: unknown, Frequency: unknown}
		if fate != model.Exploding || window.Before {
			quantities = describe(series, window, i, simulation.Job)
		}
		result.Columns = append(result.Columns, quantities)
	}
	for _, extinction := range slices.Backward(series.Extinctions()) {
		result.ExtinctAt, result.Columns[extinction.Column].ExtinctAt = &extinction.Time, &extinction.Time
	}
	return result
}

func describe(series *steady.Series, window steady.Window, column int, job *sim.Job) Quantities {
	moments, doubt := series.Measure(window, column)
	quantities := Quantities{
		Mean: Value(moments.Mean), Sigma: Value(moments.StdDev), Doubt: doubt,
		Chi: Value(tables.Scaled(moments.Variance, float64(model.WorldOf(job.Plan.Model.Rules).Inside(job.Plan.Shape)))), Frequency: Value(tables.Unknown()),
	}
	if !(moments.Variance.Value > 0) || math.IsInf(moments.Variance.Value, 0) { // Fields of 64 bits can overflow it.
		return quantities
	}
	values := series.Cut(window)[column]
	quantities.MeanDrift, quantities.SigmaDrift = drifts(values, moments)
	if spectrum, err := analysis.PowerSpectrum(values, job.TimeAt(job.SampleSteps)); err == nil { // A short series has none.
		if peak, found := spectrum.Peak(); found {
			if quantities.Frequency = Value(peak.Frequency); doubt == steady.Drifting {
				quantities.Frequency.Error = math.NaN()
			}
		}
	}
	return quantities
}

// drifts returns how much the mean and the standard deviation grow from the first half to the
// second. The weights fade at the ends, where replicas that oscillate in step share an unfinished cycle.
func drifts(values []float64, moments analysis.Moments) (mean, sigma float64) {
	var trend float64
	for i, value := range values {
		x := (float64(i)+0.5)/float64(len(values)) - 0.5
		weight, deviation := math.Sin(2*math.Pi*x)*math.Cos(math.Pi*x), value-moments.Mean.Value
		trend, mean, sigma = trend+2*weight*x, mean+weight*deviation, sigma+weight*deviation*deviation
	}
	return mean / trend, sigma / trend / (2 * moments.StdDev.Value)
}
