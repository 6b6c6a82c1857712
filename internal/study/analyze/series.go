package analyze

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

// readSeries keeps the rows after the burn-in.
func (a *analyser) readSeries(ctx context.Context) error {
	samples, err := a.Dir.LoadSeries(ctx, a.record)
	if err != nil {
		return err
	}
	for _, note := range samples.Notes {
		a.Note(note)
	}
	a.series = samples.Columns
	rows, cut := len(a.series[0]), 0
	if end := float64(rows-1) * a.record.Sample; a.BurnIn != nil {
		if !(*a.BurnIn >= 0 && *a.BurnIn < end) {
			return usage.Errorf("burn-in %v: give a time from 0 to below the series' end at %.10g", *a.BurnIn, end)
		}
		cut = int(math.Ceil(*a.BurnIn/a.record.Sample - 1e-9))
	} else {
		for _, column := range a.series {
			cut = max(cut, analysis.BurnIn(column))
		}
		if cut >= rows*9/20 {
			a.Note("warning: the series has not settled by half its length, so its averages and errors mean little: run for longer")
		}
	}
	a.from = samples.Start + float64(cut)*a.record.Sample
	a.summary.Add("burn_in", "", a.from, math.NaN())
	for i := range a.series {
		a.series[i] = a.series[i][cut:]
	}
	return nil
}

func (a *analyser) addMoments() {
	names, interval := a.record.Columns, a.record.Sample
	lags := min(len(a.series[0])/4, 2000)
	plot, table := figure.Plot{XLabel: "lag", YLabel: "autocorrelation"}, tables.New("column", "lag", "autocorrelation")
	shown := 0
	for i, series := range a.series {
		add := func(quantity string, e analysis.Estimate) {
			if len(series) < tables.FewestRows {
				e.Error = math.NaN()
			}
			a.summary.Add(quantity, names[i], e)
		}
		add("mean", analysis.Mean(series))
		add("sigma", analysis.StdDev(series))
		add("chi", tables.Scaled(analysis.Variance(series), float64(a.record.Size.Sites())))
		add("autocorrelation_time", tables.Scaled(analysis.CorrelationTime(series), interval))
		curve := analysis.Autocorrelation(series, lags)
		for lag, value := range curve {
			if table.Add(names[i], float64(lag)*interval, value); math.Abs(value) > 0.2 {
				shown = max(shown, 3*lag+10)
			}
		}
		plot.Curves = append(plot.Curves, figure.Curve{Label: names[i], X: tables.Sequence(0, interval, len(curve)), Y: curve})
	}
	plot.XRange.Max = float64(min(shown, lags)) * interval
	a.add("autocorrelation", a.since(), table, plot)
}

func (a *analyser) since() string { return fmt.Sprintf("from t = %.10g", a.from) }

func (a *analyser) addSpectra() {
	plot, table := figure.Plot{XLabel: "frequency (cycles per unit of time)", YLabel: "power density", LogX: true, LogY: true}, tables.New("column", "frequency", "power", "power_error")
	peaks := figure.Curve{Label: "peaks", Style: figure.Points, Color: figure.Grey}
	for i, name := range a.record.Columns {
		spectrum, err := analysis.PowerSpectrum(a.series[i], a.record.Sample)
		if err != nil {
			a.Note("no spectrum: " + err.Error())
			return
		}
		for k, frequency := range spectrum.Frequency {
			table.Add(name, frequency, spectrum.Power[k])
		}
		power, _ := tables.Split(spectrum.Power)
		plot.Curves = append(plot.Curves, figure.Curve{Label: name, X: spectrum.Frequency, Y: power})
		main, found := spectrum.Peak()
		if !found {
			a.summary.Add("peak_frequency", name, tables.Unknown())
			continue
		}
		a.summary.Add("peak_frequency", name, main.Frequency)
		a.summary.Add("peak_half_width", name, main.HalfWidth, math.NaN())
		for _, peak := range append([]analysis.Peak{main}, spectrum.Harmonics()...) {
			if peaks.X, peaks.Y = append(peaks.X, peak.Frequency.Value), append(peaks.Y, peak.Power); peak.Order > 1 {
				a.summary.Add(fmt.Sprint("harmonic_", peak.Order), name, peak.Frequency)
			}
		}
	}
	if peaks.X != nil {
		plot.Curves = append(plot.Curves, peaks)
	}
	a.add("spectrum", a.since(), table, plot)
}

// addPortrait draws the last two densities against each other.
func (a *analyser) addPortrait() {
	const mostRows = 5000
	last := len(Densities(a.model.Rules)) - 1
	if last == 0 {
		return
	}
	first := max(0, len(a.series[0])-mostRows)
	x, y, names := a.series[last-1][first:], a.series[last][first:], a.record.Columns[last-1:last+1]
	table := tables.New(slices.Concat([]string{"t"}, names)...)
	for i := range x {
		table.Add(a.from+float64(first+i)*a.record.Sample, x[i], y[i])
	}
	a.add("phase_portrait", fmt.Sprintf("from t = %.10g", table.Rows[0][0]), table, figure.Plot{XLabel: names[0], YLabel: names[1], Curves: []figure.Curve{{X: x, Y: y}}})
}
