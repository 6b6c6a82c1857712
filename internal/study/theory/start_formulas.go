package theory

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// averageStart returns the start with each formula's mean over the sites inside. Of a huge lattice it takes a sample.
func averageStart(settings sim.Settings, built *model.Model, shape lattice.Shape) (start map[string]float64, notes []string, err error) {
	const mostSites, sample = 1 << 24, 1 << 17
	seed, isHuge := *cmp.Or(settings.Seed, new(uint64(0))), shape.Sites() > mostSites
	if settings.Landscape != "" && !isHuge && (settings.Map == nil || slices.Equal(settings.Map.Size.Squeeze(), shape)) {
		if built, err = built.On(settings.LandscapeSpec(shape, seed)); err != nil {
			return nil, nil, err
		}
	}
	rules := built.Rules
	array := rules.Array(shape, model.Numerics{Precision: 64})
	source, err := rules.Start(array, settings.Start, seed)
	if err != nil {
		return nil, nil, err
	}
	var means []float64
	if !isHuge {
		if means, err = meansInside(rules, array, source); err != nil {
			return nil, nil, err
		}
	}
	start = map[string]float64{}
	maps.Copy(start, settings.Start)
	for _, name := range slices.Sorted(maps.Keys(settings.StartFormulas)) {
		if field := columnOf(rules, name); !isHuge {
			start[name] = means[field]
		} else if start[name], err = sampleMean(source, field*shape.Sites(), shape.Sites(), sample); err != nil {
			return nil, nil, err
		}
	}
	if isHuge {
		notes = append(notes, fmt.Sprintf("the mean of the start is taken from %d of the lattice's %d sites", sample, shape.Sites()))
	}
	return start, notes, nil
}

// sampleMean spreads its sites by the golden ratio, which keeps in step with no side.
func sampleMean(source lattice.Source, first, sites, count int) (float64, error) {
	sum, value := 0.0, make([]byte, 8)
	for i := range count {
		if err := source.Read(first+int(math.Mod(float64(i)*math.Phi, 1)*float64(sites)), value); err != nil {
			return 0, err
		}
		sum += lattice.Float64.Get(value, 0)
	}
	return sum / float64(count), nil
}

// columnOf takes a name that the model has accepted. Letter case matters only where it tells two apart.
func columnOf(rules model.Rules, name string) int {
	if i := slices.Index(rules.Columns(), name); i >= 0 {
		return i
	}
	return slices.IndexFunc(rules.Columns(), func(column string) bool { return formula.SameName(column, name) })
}
