package analyze

import (
	"bytes"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/section"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

// mostFrames is the number of snapshots that are followed through time.
const mostFrames = 1024

// Probes returns up to 16,384 evenly spaced sites, on few rows so that they are quick to read.
func Probes(shape lattice.Shape) section.Grid {
	return section.Coarse(shape, []int{16384, 128, 25}[len(shape)-1])
}

func (a *analyser) frames(ctx context.Context, snapshots []folder.Snapshot, grid section.Grid) (frames [][]float32, err error) {
	for _, snapshot := range snapshots {
		state, err := a.record.OpenSnapshot(snapshot)
		if err != nil {
			return nil, err
		}
		frame, err := grid.Read(state.Array, state)
		if err = errors.Join(err, state.Close(), ctx.Err()); err != nil {
			return nil, err
		}
		frames = append(frames, frame)
	}
	return frames, nil
}

// consecutive returns the last snapshots that follow each other without a gap.
func (a *analyser) consecutive(snapshots []folder.Snapshot) []folder.Snapshot {
	first, every := max(0, len(snapshots)-1), a.record.SnapshotEvery
	for first > 0 && len(snapshots)-first < mostFrames && math.Abs(snapshots[first].Time-snapshots[first-1].Time-every) < every/100 {
		first--
	}
	return snapshots[first:]
}

func (a *analyser) addLocalCorrelations(ctx context.Context) error {
	const fewestFrames, mostLags = 8, 200
	snapshots, grid := a.consecutive(a.steady), Probes(a.record.Size)
	if len(snapshots) < fewestFrames {
		a.Note("no local correlations in time: they need 8 snapshots in a row after the burn-in; run with --snapshot-every")
		return nil
	}
	kinds := grid.Kinds(a.world.Landscape)
	if bytes.Count(kinds, []byte{landscape.Outside}) == grid.Cells() {
		a.leaveOut("the evenly spaced sites that it follows are all outside", "local_correlation")
		return nil
	}
	if a.world.Landscape != nil {
		a.qualify("it is of the sites inside, about the mean of each one's kind; it levels off above 0 where those near a wall or another kind differ from that", "local_correlation")
	}
	frames, err := a.frames(ctx, snapshots, grid)
	if err != nil {
		return err
	}
	plot, table := figure.Plot{XLabel: "lag", YLabel: "C(lag) on one site"}, tables.New("column", "lag", "correlation", "correlation_error")
	for _, density := range Densities(a.model.Rules) {
		picked := make([][]float64, len(frames))
		for i, frame := range frames {
			picked[i] = density.Pick(frame, grid.Cells())
		}
		if kinds != nil {
			aboutKindMeans(picked, kinds)
		}
		samples, err := analysis.LocalCorrelation(picked, mostLags)
		if err != nil {
			return err
		}
		curve := samples.Mean()
		lags := tables.Sequence(0, a.record.SnapshotEvery, len(curve))
		for i, lag := range lags {
			// The plot ends at twice the last lag that stands out of the noise.
			if table.Add(density.Name, lag, curve[i]); math.Abs(curve[i].Value) > max(5*curve[i].Error, curve[0].Value/100) {
				plot.XRange.Max = max(plot.XRange.Max, lags[min(2*i+4, len(lags)-1)])
			}
		}
		plot.Curves = append(plot.Curves, tables.Band(density.Name, lags, curve))
	}
	a.add("local_correlation", a.since(), table, plot)
	return nil
}

func (a *analyser) addSpaceTime(ctx context.Context) error {
	const mostSites = 1024
	if len(a.record.Size) > 1 {
		return nil
	}
	snapshots := a.consecutive(a.Dir.Snapshots())
	if len(snapshots) < 2 {
		a.Note("no space-time plot: it needs snapshots; run with --snapshot-every")
		return nil
	}
	frames, err := a.frames(ctx, snapshots, section.Coarse(lattice.Shape{min(a.record.Size[0], mostSites)}, mostSites))
	if err == nil {
		a.add("space_time", "space and time", nil, SpaceTime(a.model.Rules, frames, snapshots[0].Time, a.record.SnapshotEvery)...)
	}
	return err
}

// SpaceTime draws the first sites of a 1D lattice over time, from frames that each hold all its layers.
func SpaceTime(rules model.Rules, frames [][]float32, first, every float64) (plots []figure.Plot) {
	sites, isSites := rules.(model.SiteRules)
	layers := []Density{{Name: "state"}}
	if !isSites {
		layers = Densities(rules)
	}
	land, spacing, width := model.WorldOf(rules).Landscape, model.WorldOf(rules).Spacing(), len(frames[0])/len(layers)
	kinds := figure.NewKindMap(land, section.Coarse(lattice.Shape{width}, width).Kinds(land), width)
	for _, layer := range layers {
		heat := &figure.Heat{Label: layer.Name, Signed: model.IsSigned(rules), Y: figure.Range{Min: first - every/2, Max: first + every*(float64(len(frames))-0.5)}}
		for _, frame := range frames {
			heat.Values = append(heat.Values, layer.Pick(frame, width))
		}
		if heat.X = (figure.Range{Min: -0.5 * spacing, Max: (float64(width) - 0.5) * spacing}); isSites {
			heat.Classes = figure.StateClasses(sites.SiteStates())
		}
		plot := figure.Plot{XLabel: "x", YLabel: "t", Heat: heat.On(kinds)}
		if !heat.Signed {
			plot = Capped(plot)
		}
		plots = append(plots, plot)
	}
	return plots
}

// Capped gives the highest hundredth of a heat map one colour, so that a few crowded sites do not take the whole bar.
func Capped(plot figure.Plot) figure.Plot {
	values := slices.DeleteFunc(slices.Concat(plot.Heat.Values...), math.IsNaN)
	if slices.Sort(values); len(values) == 0 {
		return plot
	}
	if low, high := values[0], values[len(values)*99/100]; high > low {
		plot.Heat.Range = figure.Range{Min: low, Max: high}
	}
	return plot
}
