package analyze

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/run/steady"
)

func (a *analyser) addMoments() {
	names, interval := a.record.Columns, a.record.Sample
	lags := min(len(a.series[0])/4, 2000)
	plot, table := figure.Plot{XLabel: "lag", YLabel: "autocorrelation"}, tables.New("column", "lag", "autocorrelation")
	shown := 0
	for i, series := range a.series {
		moments, doubt := a.whole.Measure(a.window, i)
		a.remarks.Add(names[i], doubt.Reason())
		curve := analysis.Autocorrelation(series, lags)
		time, resolved := correlationTime(moments.CorrelationTime, curve)
		if !resolved && (doubt == steady.None || doubt == steady.Brief) {
			a.remarks.Add(names[i], fmt.Sprintf("no autocorrelation_time, as it is below the sampling interval of %.10g; run with a smaller --sample", interval))
		}
		if time.Value*interval > a.slowest {
			a.slowest = time.Value * interval
		}
		a.summary.Add("mean", names[i], moments.Mean)
		a.summary.Add("sigma", names[i], moments.StdDev)
		a.summary.Add("chi", names[i], tables.Scaled(moments.Variance, float64(a.record.Sites())))
		a.summary.Add("autocorrelation_time", names[i], tables.Scaled(time, interval))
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

// correlationTime turns the sum over samples into the integral over time. The two differ when a decay
// takes few samples: for an exponential the sum is coth(1/2τ)/2, which is never below 1/2.
func correlationTime(sum analysis.Estimate, curve []float64) (integral analysis.Estimate, resolved bool) {
	const oneSample = 1.082 // The sum for τ = 1.
	switch {
	case math.IsNaN(sum.Value) || len(curve) < 2:
		return sum, true
	case math.Abs(curve[1]) < 1/math.E && !(sum.Value > oneSample+3*sum.Error):
		return tables.Unknown(), false
	case sum.Value < oneSample || slices.Min(curve[:min(len(curve), 8)]) < -0.2:
		return sum, true // An oscillation cancels in both.
	}
	time := 1 / (2 * math.Atanh(1/(2*sum.Value)))
	return analysis.Estimate{Value: time, Error: sum.Error * time * time / (sum.Value*sum.Value - 0.25)}, true
}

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
		plot.Curves = append(plot.Curves, thinned(figure.Curve{Label: name, X: spectrum.Frequency, Y: power}))
		main, found := spectrum.Peak()
		if !found {
			a.summary.Add("peak_frequency", name, tables.Unknown())
			continue
		}
		if a.window.Drifting {
			main.Frequency.Error = math.NaN()
		}
		a.summary.Add("peak_frequency", name, main.Frequency)
		if main.Frequency.Value*a.record.Sample > 0.25 {
			a.remarks.Add(name, "the peak has fewer than four samples to a period, and may be the alias of a faster one; run with a smaller --sample")
		}
		a.summary.Add("peak_half_width", name, main.HalfWidth, math.NaN())
		envelope := analysis.EnvelopeTime(a.series[i], 1/(main.Frequency.Value*a.record.Sample))
		if a.summary.Add("envelope_decay_time", name, tables.Scaled(envelope, a.record.Sample)); math.IsNaN(envelope.Value) {
			a.remarks.Add(name, "no envelope_decay_time, as it needs eight periods; use a longer --time")
		} else if math.IsNaN(envelope.Error) {
			a.remarks.Add(name, "envelope_decay_time is only a lower bound, as the oscillation barely loses its phase in this run")
		}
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

// thinned averages a long curve in logBins. More points would not show on a logarithmic axis,
// and take minutes to draw.
func thinned(curve figure.Curve) figure.Curve {
	x, y := curve.X, curve.Y
	curve.X, curve.Y = nil, nil
	for first, end := range logBins(len(x)) {
		curve.X, curve.Y = append(curve.X, stat.Mean(x[first:end], nil)), append(curve.Y, stat.Mean(y[first:end], nil))
	}
	return curve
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
