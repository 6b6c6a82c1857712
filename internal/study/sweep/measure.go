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

// measure runs a simulation to its end, or until nothing more can happen, and sums it up.
func measure(ctx context.Context, simulation *sim.Simulation, burnIn *float64) (Result, error) {
	series := steady.NewSeries(simulation.Plan.Model.Rules)
	timeOf := func(row int) float64 {
		return simulation.TimeAt(min(int64(row)*simulation.SampleSteps, simulation.Steps))
	}
	first := 0
	if burnIn != nil {
		first = int(math.Ceil(*burnIn/timeOf(1) - 1e-9))
	}
	var last []float64
	err := simulation.Series(ctx, func(t float64, row []float64) error {
		if series.Add(t, row); series.IsOver() {
			last = slices.Clone(row)
			return errEndedEarly
		}
		return nil
	})
	switch {
	case err == nil:
		// A state between two samples is averaged only where there is no other to stand for the end.
		err = simulation.ObserveEnd(func(t float64, row []float64) {
			if first >= len(series.Columns[0]) || !slices.Equal(simulation.Plan.Model.Rules.Fates(row), series.Fates()) {
				series.Add(t, row)
			}
		})
	case errors.Is(err, errEndedEarly):
		for err = nil; burnIn != nil && len(series.Columns[0]) < max(first+1, int(simulation.Rows())); {
			series.Add(timeOf(len(series.Columns[0])), last)
		}
	}
	if err != nil {
		return Result{}, err
	}

	result := Result{Version: resultVersion, Backend: simulation.Plan.Backend, Warnings: simulation.Warnings()}
	var window steady.Window
	if burnIn == nil {
		window = series.Last()
	} else {
		window = series.From(first)
		_, result.Early = series.NeedsBurnIn(window)
	}
	result.From, result.Drifting = timeOf(window.First), window.Drifting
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
	return result, nil
}

func describe(series *steady.Series, window steady.Window, column int, job *sim.Job) Quantities {
	moments, doubt := series.Measure(window, column)
	quantities := Quantities{
		Mean: Value(moments.Mean), Sigma: Value(moments.StdDev), Doubt: doubt,
		Chi: Value(tables.Scaled(moments.Variance, float64(job.Plan.Shape.Sites()))), Frequency: Value(tables.Unknown()),
	}
	if !(moments.Variance.Value > 0) {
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
