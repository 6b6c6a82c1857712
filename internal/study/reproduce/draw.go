package reproduce

import (
	"fmt"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

// between returns the times and a column from one time to another.
func (r *run) between(column int, from, to float64) (times, values []float64) {
	all := r.Columns[column]
	first, end := min(int(from/r.Interval), len(all)), min(int(to/r.Interval)+1, len(all))
	return tables.Sequence(float64(first)*r.Interval, r.Interval, end-first), all[first:end]
}

func (r *run) seriesPlot(title string, from, to float64) figure.Plot {
	plot := figure.Plot{Title: title, XLabel: "t", YLabel: "density"}
	for column, name := range r.job.Columns()[:2] {
		times, values := r.between(column, from, to)
		plot.Curves = append(plot.Curves, figure.Curve{Label: name, X: times, Y: values})
	}
	return plot
}

func (r *run) portrait(label string, from, to float64) figure.Curve {
	_, x := r.between(prey, from, to)
	_, y := r.between(predators, from, to)
	return figure.Curve{Label: label, X: x, Y: y}
}

func phasePlane(title string, curves ...figure.Curve) figure.Plot {
	return figure.Plot{Title: title, XLabel: "prey", YLabel: "predators", Curves: curves}
}

func (r *run) spectrumCurve(label string, column int, highest float64) figure.Curve {
	spectrum, curve := r.spectrum(column), figure.Curve{Label: label}
	for k, frequency := range spectrum.Frequency {
		if k > 0 && frequency <= highest {
			curve.X, curve.Y = append(curve.X, frequency), append(curve.Y, spectrum.Power[k].Value)
		}
	}
	return curve
}

func spectrumPlot(title string, curves ...figure.Curve) figure.Plot {
	return figure.Plot{Title: title, XLabel: "frequency (cycles per unit of time)", YLabel: "power density", LogY: true, Curves: curves}
}

// pictures draws each state that the run kept, with a plot for each of its layers.
func (r *run) pictures(title string) (plots [][]figure.Plot, err error) {
	for i, state := range r.States {
		read, err := figure.ReadState(r.rules(), state.Array, state)
		if err != nil {
			return nil, err
		}
		layers := read.Plots()
		for layer := range layers {
			layers[layer].Title = fmt.Sprintf("%st = %v", title, r.Pictures[i])
		}
		plots = append(plots, layers)
	}
	return plots, nil
}

// guide is a function drawn dashed.
func guide(label string, x []float64, of func(float64) float64) figure.Curve {
	return figure.Curve{Label: label, X: x, Y: each(x, of), Style: figure.Dashed, Color: figure.Grey}
}

func points(label string, x []float64, y []analysis.Estimate) figure.Curve {
	return tables.Curve(label, figure.LinePoints, x, y)
}

// byDistance draws a correlation. For a logarithmic axis it ends where it sinks into the noise.
func byDistance(label string, curve []analysis.Estimate, logarithmic bool) figure.Curve {
	for r, value := range curve {
		if logarithmic && value.Value < 3*value.Error {
			curve = curve[:r]
			break
		}
	}
	return points(label, tables.Sequence(0, 1, len(curve)), curve)
}

func orbitCurve(label string, orbit [][]float64) figure.Curve {
	column := func(i int) []float64 { return each(orbit, func(state []float64) float64 { return state[i] }) }
	return figure.Curve{Label: label, X: column(prey), Y: column(predators)}
}
