package reproduce

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/study/analyze"
)

func hawickCell(*runList) evaluator {
	return func(_ context.Context, c *Comparison) error {
		all, err := theories("hawick", 2, nil)
		if err != nil {
			return err
		}
		cell, plot, drift := all[0], phasePlane(""), 0.0
		for _, start := range []float64{1, 1.5, 1.6, 1.7, 1.8, 1.9} {
			orbit, err := cell.Orbit([]float64{start, start}, 0.05, 400)
			if err != nil {
				return err
			}
			for _, state := range orbit {
				drift = max(drift, math.Abs(cell.Integral(state[0], state[1])-cell.Integral(start, start)))
			}
			plot.Curves = append(plot.Curves, orbitCurve(fmt.Sprintf("from (%v, %[1]v)", start), orbit))
		}
		point, _ := coexistence(cell.System)
		rate, err := cell.Rate([]float64{point.State[prey] + 1, point.State[predators]})
		c.claim("an isolated cell has its fixed point at (2, 2): the distance from there", exactly(0), exact(math.Hypot(point.State[prey]-2, point.State[predators]-2)))
		c.claim("its orbits are closed: largest drift of the first integral", exactly(0), exact(drift))
		c.claim("they run anticlockwise: growth of the predators to the right of the fixed point", above(0), exact(at(each(rate, exact), predators).Value))
		c.figure("cell", "The paper's Fig. 1: the orbits of an isolated cell.", 1, plot)
		return err
	}
}

// structureFactor is S(q) of one state, with its circular average.
type structureFactor struct {
	plane analysis.Field
	q     []float64
	s     []analysis.Estimate
}

// structureFactor is that of a column in the state of a picture.
func (r *run) structureFactor(picture, column int) (result structureFactor, err error) {
	state := r.States[picture]
	field, err := analyze.Densities(r.rules())[column].Field(state.Array, state, 0, state.Shape)
	if err != nil {
		return result, err
	}
	if result.plane, err = analysis.StructureFactor(field); err != nil {
		return result, err
	}
	shells, err := analysis.RadialAverage(result.plane)
	for _, shell := range shells {
		result.q, result.s = append(result.q, shell.Q), append(result.s, shell.S)
	}
	return result, err
}

// featureSize is 2π over the mean wave number of the circular average.
func (s structureFactor) featureSize() float64 {
	weights, _ := tables.Split(s.s)
	return 2 * math.Pi / stat.Mean(s.q, weights)
}

// crossingFrequency is the frequency at which the prey rise through their mean, after the first
// tenth of the run.
func (r *run) crossingFrequency() float64 {
	times, series := r.between(prey, r.Time/10, r.Time)
	level := stat.Mean(series, nil)
	var rises []float64
	for i := 1; i < len(series); i++ {
		if series[i-1] < level && series[i] >= level {
			rises = append(rises, times[i]-r.Interval*(series[i]-level)/(series[i]-series[i-1]))
		}
	}
	if len(rises) < 2 {
		return math.NaN()
	}
	return float64(len(rises)-1) / (rises[len(rises)-1] - rises[0])
}

func hawickWaves(l *runList) evaluator {
	const end = 2048 * 0.05
	waves := func(growth float64, coupling string, pictures ...float64) []*run {
		return l.replicas(pick(l, 6, 32), trial{
			Model: "hawick", Set: values{"growth": growth}, Coupling: coupling, Dim: 2, Size: 512, Time: end, Sample: 0.1, Pictures: append(pictures, end),
		})
	}
	usual := waves(1, "", 0.1, 0.3, 5, 100)
	byGrowth := [][]*run{usual, waves(0.5, ""), waves(0.25, ""), waves(1.25, "")}
	averaged := [][]*run{waves(1, "inclusive"), waves(1, "exclusive")}
	return func(_ context.Context, c *Comparison) (failure error) {
		// size is that of a column's features in a picture, counted from the last.
		size := func(runs []*run, back, column int) analysis.Estimate {
			return overReplicas(runs, func(r *run) float64 {
				s, err := r.structureFactor(len(r.States)-1-back, column)
				if err != nil {
					failure = err
				}
				return s.featureSize()
			})
		}
		final, frequency := size(usual, 0, prey), overReplicas(usual, (*run).crossingFrequency)
		c.claim("large structures grow from the random start: feature size 2π/⟨q⟩ after 2,048 steps over that at t = 0.1", above(1), ratio(final, size(usual, 4, prey)))
		c.claim("S(Q) moves to small q: feature size at t = 100 over that at t = 5", above(1), ratio(size(usual, 1, prey), size(usual, 2, prey)))
		c.claim("prey and predators give much the same S(Q): ratio of their feature sizes", about(1), ratio(size(usual, 0, predators), final))
		c.claim("less growth gives smaller features: size at growth 0.25 over that at 1", below(1), ratio(size(byGrowth[2], 0, predators), size(usual, 0, predators)))
		c.claim("less growth gives faster oscillations: frequency at growth 0.25 over that at 1", above(1), ratio(overReplicas(byGrowth[2], (*run).crossingFrequency), frequency))
		c.claim("more growth gives faster oscillations: frequency at growth 1.25 over that at 1", above(1), ratio(overReplicas(byGrowth[3], (*run).crossingFrequency), frequency))
		for _, runs := range averaged {
			c.claim(runs[0].Coupling+" averaging does not support large structures: feature size over that with the Laplacian", below(1), ratio(size(runs, 0, prey), final))
		}
		if failure != nil {
			return failure
		}
		return c.hawickFigures(each(byGrowth, func(runs []*run) *run { return runs[0] }))
	}
}

func (c *Comparison) hawickFigures(byGrowth []*run) error {
	usual := byGrowth[0]
	states, err := usual.pictures("")
	if err != nil {
		return err
	}
	var rows, finals []figure.Plot
	radial := figure.Plot{XLabel: "q (radians per site)", YLabel: "S(q) of the prey", LogX: true, LogY: true}
	for i, layers := range states[:len(states)-1] {
		s, err := usual.structureFactor(i, prey)
		if err != nil {
			return err
		}
		middle := analyze.StructureMap(s.plane, "S(Q) of the prey")
		middle.Title = layers[prey].Title
		rows, radial.Curves = append(rows, layers[prey], middle, layers[predators]), append(radial.Curves, tables.Band(middle.Title, s.q, s.s))
	}
	for _, r := range byGrowth {
		pictures, err := r.pictures(fmt.Sprintf("growth %v, ", r.Set["growth"]))
		if err != nil {
			return err
		}
		finals = append(finals, pictures[len(pictures)-1][predators])
	}
	c.picture("waves", "The paper's Fig. 2: 512² after 2,048 steps. It gives neither its integrator nor its start; these runs use RK4, from fields uniform in [0, 4).", 2, slices.Clone(states[len(states)-1])...)
	c.picture("scattering", "The paper's Fig. 3: prey, their structure factor, and predators.", 3, rows...)
	c.figure("circular-average", "The circular average of that structure factor. The floor at late times is the rounding of 32-bit numbers.", 1, radial)
	c.picture("growth", "The paper's Fig. 4: predators at four growth rates.", 2, finals...)
	return nil
}
