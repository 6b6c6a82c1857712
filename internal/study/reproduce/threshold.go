package reproduce

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

// decay finds the threshold of extinction in 1D. There the density falls as t^−δ, with the δ of directed
// percolation; above it the fall is slower, and below it faster.
type decay struct {
	parameter string
	values    []float64
	// runs holds the replicas of each value.
	runs [][]*run
}

// percolationDelta is the decay exponent of directed percolation in 1D.
const percolationDelta = 0.1595

// decay runs three values around a centre. The centre is from a coarse search, and decides only
// where to look: a threshold far from it comes out unknown.
func (l *runList) decay(t trial, parameter string, centre, step float64) *decay {
	const replicas = 6
	d := &decay{parameter: parameter, values: tables.Sequence(centre-step, step, 3)}
	t.Sample = t.Time / 320
	for _, value := range d.values {
		t.Set = values{parameter: math.Round(value*1e8) / 1e8}
		d.runs = append(d.runs, l.replicas(replicas, t))
	}
	return d
}

// densities returns the decaying column, with zeros after an extinction.
func (r *run) densities() []float64 {
	curve := make([]float64, r.job.Rows())
	copy(curve, r.Columns[len(r.Columns)-1])
	return curve
}

// threshold is where the decay from T/4 to T has the exponent δ. Its error joins that of the replicas
// with the distance to the same estimate from T/16 to T/4, which bounds the drift that is still to
// come if that falls by half or more each time T grows fourfold.
func (d *decay) threshold() analysis.Estimate {
	samples := make(analysis.Samples, len(d.runs[0]))
	for _, replicas := range d.runs {
		for i, r := range replicas {
			curve := r.densities()
			for _, end := range []int{(len(curve) - 1) / 16, (len(curve) - 1) / 4, len(curve) - 1} {
				samples[i] = append(samples[i], stat.Mean(curve[end*3/5:end+1], nil))
			}
		}
	}
	late, early := samples.Jackknife(d.crossing(1)), samples.Jackknife(d.crossing(0))
	if math.Abs(late.Value-d.values[1]) > 2*(d.values[1]-d.values[0]) {
		return tables.Unknown()
	}
	return analysis.Estimate{Value: late.Value, Error: math.Hypot(late.Error, late.Value-early.Value)}
}

// crossing interpolates the logarithm of the exponent in a window, which is nearly linear in the parameter.
func (d *decay) crossing(window int) func([]float64) float64 {
	return func(means []float64) float64 {
		var x, y, sigma []float64
		for i, value := range d.values {
			slope := math.Log(means[3*i+window]/means[3*i+window+1]) / math.Log(4)
			if slope > 0 && !math.IsInf(slope, 0) {
				x, y, sigma = append(x, value), append(y, slope/percolationDelta), append(sigma, 1)
			}
		}
		line, err := analysis.FitExponential(x, y, sigma)
		if err != nil {
			return math.NaN()
		}
		return line.Root().Value
	}
}

// plot multiplies the densities by t^δ, so that the threshold's curve is level.
func (d *decay) plot(title string) figure.Plot {
	first := d.runs[0][0]
	plot := figure.Plot{Title: fmt.Sprintf("%s, L = %d", title, first.Size), XLabel: "t", YLabel: fmt.Sprintf("density × t^%v", percolationDelta), LogX: true}
	for i, replicas := range d.runs {
		curve := analysis.Samples(each(replicas, (*run).densities)).Mean()[1:]
		times := tables.Sequence(first.Interval, first.Interval, len(curve))
		for k, t := range times {
			curve[k] = tables.Scaled(curve[k], math.Pow(t, percolationDelta))
		}
		plot.Curves = append(plot.Curves, tables.Band(fmt.Sprintf("%s = %.6g", d.parameter, d.values[i]), times, curve))
	}
	return plot
}

const decayCaption = "The decay of the predators near the threshold, as the mean of six runs. At the threshold it follows directed " +
	"percolation, and the curve ends level. The error of a threshold includes its drift between two windows of time."
