package theory

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/study/theory/dispersion"
	"github.com/lotka-sim/lotka/meanfield"
)

// bandColumns follows the fields in Result.Instabilities.
func bandColumns() []string {
	return []string{"instability", "k_min", "k_max", "fastest_k", "wavelength", "growth_rate", "frequency"}
}

// dispersionColumns begins with the point's row among the fixed points, counted from 1.
func dispersionColumns() []string { return []string{"point", "k", "growth_rate", "frequency"} }

// uniformState is a fixed point with the waves about it.
type uniformState struct {
	dispersion.Relation
	state []float64
	bands []dispersion.Band
}

func newUniformState(state []float64, relation dispersion.Relation) uniformState {
	return uniformState{relation, state, relation.Bands()}
}

func hawickState(h model.Hawick, point meanfield.FixedPoint) uniformState {
	u, v := point.State[0], point.State[1]
	return newUniformState(point.State, dispersion.Relation{
		Jacobian: mat.NewDense(2, 2, []float64{
			h.Growth*(1-2*u/h.Capacity) - h.Predation*v, -h.Predation * u,
			h.Conversion * v, h.Conversion*u - h.Death,
		}),
		Diffusion: mat.NewDense(2, 2, []float64{h.Diffusion[0], 0, 0, h.Diffusion[1]}),
		Uniform:   point.Eigenvalues,
	})
}

// addWaves adds the instabilities to a result, and their curves to its figures.
func (r Request) addWaves(result *Result, states []uniformState) {
	result.Instabilities = tables.New(slices.Concat([]string{"theory"}, r.Model.Rules.Columns(), bandColumns())...)
	r.lattice.Spacing = cmp.Or(r.lattice.Spacing, 1)
	for _, one := range states {
		for _, band := range one.bands {
			row := []any{meanField}
			for _, value := range one.state {
				row = append(row, value)
			}
			wave := band.Fastest
			result.Instabilities.Add(append(row, string(band.Instability), band.Low, band.High, wave.K, wave.Length(), wave.Growth, wave.Frequency)...)
			if warning := r.lattice.Warning(band); warning != "" {
				result.Warnings = append(result.Warnings, "at "+stateText(one.state)+" "+warning)
			}
		}
	}
	orbits := result.Figures
	result.Figures = func(ctx context.Context) ([]tables.Figure, error) {
		figures, err := orbits(ctx)
		if drawn := dispersionFigure(r.Model.Name, states); drawn.Plots != nil {
			figures = append(figures, drawn)
		}
		return figures, err
	}
}

// dispersionFigure lists the curves of all points, and draws those of a few.
func dispersionFigure(name string, states []uniformState) tables.Figure {
	const mostPlots = 6
	drawn := tables.Figure{Name: dispersionName, Title: name + ", growth rate against wave number", Table: tables.New(dispersionColumns()...)}
	var byInterest [3][]figure.Plot
	for i, one := range states {
		if one.bands[0].Instability == dispersion.Unknown {
			continue
		}
		waves := one.curve()
		for _, wave := range waves {
			drawn.Table.Add(i+1, wave.K, wave.Growth, wave.Frequency)
		}
		byInterest[one.rank()] = append(byInterest[one.rank()], one.plot(waves))
	}
	plots := slices.Concat(byInterest[:]...)
	drawn.Plots, drawn.Across = plots[:min(len(plots), mostPlots)], min(len(plots), 2)
	return drawn
}

// rank puts the points that diffusion makes unstable first, and those that are unstable without it last.
func (u uniformState) rank() int {
	switch u.bands[0].Instability {
	case dispersion.None:
		return 1
	case dispersion.Uniform:
		return 2
	default:
		return 0
	}
}

// curve takes even steps to a little beyond the last band, and the fastest waves between them.
func (u uniformState) curve() (waves []dispersion.Wave) {
	const steps = 400
	var ks []float64
	reach := 0.0
	for _, band := range u.bands {
		if k := band.Fastest.K; k > 0 && !math.IsInf(k, 0) {
			ks, reach = append(ks, k), max(reach, 1.5*k)
		}
		if math.IsInf(band.High, 0) {
			reach = max(reach, 4*band.Low, 4*u.Scale())
		} else if band.High > 0 {
			reach = max(reach, 1.25*band.High)
		}
	}
	ks = append(ks, floats.Span(make([]float64, steps+1), 0, cmp.Or(reach, 3*u.Scale()))...)
	slices.Sort(ks)
	for _, k := range slices.Compact(ks) {
		waves = append(waves, u.At(k))
	}
	return waves
}

func (u uniformState) plot(waves []dispersion.Wave) figure.Plot {
	curves := []figure.Curve{{Label: "stationary", Color: figure.Color(0)}, {Label: "oscillating", Color: figure.Color(1)}}
	style := func(wave dispersion.Wave) int {
		if wave.Frequency > 0 {
			return 1
		}
		return 0
	}
	for i, wave := range waves {
		for c := range curves {
			growth := math.NaN()
			if c == style(wave) || c == style(waves[max(i-1, 0)]) { // Each stretch joins the next.
				growth = wave.Growth
			}
			curves[c].X, curves[c].Y = append(curves[c].X, wave.K), append(curves[c].Y, growth)
		}
	}
	curves = slices.DeleteFunc(curves, func(c figure.Curve) bool {
		return !slices.ContainsFunc(c.Y, func(y float64) bool { return !math.IsNaN(y) })
	})
	zero := figure.Curve{X: []float64{0, waves[len(waves)-1].K}, Y: []float64{0, 0}, Style: figure.Dashed, Color: figure.Grey}
	verdict := string(u.bands[0].Instability)
	if u.bands[0].Instability == dispersion.None {
		verdict = "no wave grows"
	}
	title := stateText(u.state)
	if len(u.state) > 3 {
		title = fmt.Sprintf("%.2g", u.state)
	}
	return figure.Plot{Title: title + ": " + verdict, XLabel: "wave number k", YLabel: "growth rate", Curves: append(curves, zero)}
}
