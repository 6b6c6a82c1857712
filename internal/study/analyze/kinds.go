package analyze

import (
	"context"
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

// kindMeans returns each density's mean on each kind in one state, density by density.
func kindMeans(ctx context.Context, densities []Density, land *landscape.Landscape, array lattice.Array, src lattice.Source) ([]float64, error) {
	const piece = 1 << 16
	sums := make([][256]float64, len(densities))
	kinds, data, values := make([]byte, piece), make([]byte, piece*array.Element.Size()), make([]float64, piece)
	for layer := range array.Layers {
		for part := range (lattice.Span{End: array.Shape.Sites()}).Pieces(piece) {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if err := src.Read(layer*array.Shape.Sites()+part.First, data[:part.Len()*array.Element.Size()]); err != nil {
				return nil, err
			}
			land.Read(part.First, kinds[:part.Len()])
			for i, density := range densities {
				if density.layer != layer {
					continue
				}
				density.decode(values[:part.Len()], array.Element, data)
				for site, kind := range kinds[:part.Len()] {
					sums[i][kind] += values[site]
				}
			}
		}
	}
	var means []float64
	for i := range sums {
		for kind, sites := range land.Counts {
			means = append(means, sums[i][kind]/float64(sites))
		}
	}
	return means, nil
}

// addKindMeans takes a row of kindMeans for each state.
func (a *analyser) addKindMeans(states analysis.Samples, times []float64, when string) {
	means, how := states.Mean(), "of "+when
	spans := spansOfTime(states, times, a.slowest)
	if spans == nil {
		how += "; an error needs 8 snapshots that span 32 correlation times"
	}
	land := a.world.Landscape
	for i, density := range Densities(a.model.Rules) {
		for kind, sites := range land.Counts {
			column := i*land.Kinds() + kind
			mean := analysis.Estimate{Value: means[column].Value, Error: math.NaN()}
			if spans != nil {
				mean.Error = tables.Widened(spans.Mean()[column], len(spans)).Error
			}
			if sites > 0 {
				a.summary.Add(fmt.Sprint("mean_on_kind_", kind), density.Name, mean)
			}
		}
	}
	a.qualify(how, "mean_on_kind")
}

// aboutKindMeans drops the sites outside from each frame, and takes from the others the mean of their kind over all frames.
func aboutKindMeans(frames [][]float64, kinds []byte) {
	var sums, counts [256]float64
	for _, frame := range frames {
		for site, kind := range kinds {
			sums[kind] += frame[site]
			counts[kind]++
		}
	}
	for i, frame := range frames {
		frames[i] = frame[:0]
		for site, kind := range kinds {
			if kind != landscape.Outside {
				frames[i] = append(frames[i], frame[site]-sums[kind]/counts[kind])
			}
		}
	}
}
