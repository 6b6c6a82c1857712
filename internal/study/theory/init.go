package theory

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/output/npy"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// measureInit returns the size of the initial state, and what Request.measured holds.
func measureInit(settings sim.Settings, chosen *model.Model) (shape lattice.Shape, measured []float64, err error) {
	read := meansOfFile
	if settings.InitIsRun() {
		read = meansOfRun
	}
	shape, means, err := read(settings, chosen)
	rules, isSites := chosen.Rules.(model.SiteRules)
	if _, isReactions := chosen.Rules.(model.Reactions); err != nil || !isSites || isReactions {
		return shape, means, err
	}
	for _, density := range rules.SiteStates().Densities {
		sum := 0.0
		for _, state := range density.States {
			sum += means[state]
		}
		measured = append(measured, min(sum, 1))
	}
	return shape, measured, nil
}

// meansOfFile takes the outside from the settings, as the file has none.
func meansOfFile(settings sim.Settings, chosen *model.Model) (shape lattice.Shape, means []float64, err error) {
	file, err := npy.Open(settings.Init)
	if err != nil {
		return nil, nil, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	numerics := model.Numerics{Precision: 64}
	if shape, err = file.Shape(chosen.Rules.Array(lattice.Shape{1}, numerics).Layers); err != nil {
		return nil, nil, err
	}
	if settings.Landscape != "" {
		if chosen, err = chosen.On(settings.LandscapeSpec(shape, *cmp.Or(settings.Seed, new(uint64(0))))); err != nil {
			return nil, nil, err
		}
	}
	array := chosen.Rules.Array(shape, numerics)
	source, err := file.Source(array, chosen.Rules.CheckValue)
	if err == nil {
		means, err = meansInside(chosen.Rules, array, source)
	}
	return shape, means, err
}

// meansOfRun takes the last state on the run's own landscape. As in a run, the states of site models are matched by name.
func meansOfRun(settings sim.Settings, chosen *model.Model) (shape lattice.Shape, means []float64, err error) {
	state, err := folder.Dir(settings.Init).LastState()
	if err != nil {
		return nil, nil, err
	}
	defer func() { err = errors.Join(err, state.Close()) }()
	numbers, fits := chosen.StatesOf(state.Model)
	if !fits {
		return nil, nil, fmt.Errorf("it holds a run of %s, whose states are not those of %s", state.Model.Name, chosen.Name)
	}
	held, err := meansInside(state.Model.Rules, state.Array, state)
	if err != nil || numbers == nil {
		return state.Array.Shape, held, err
	}
	means = make([]float64, len(chosen.Rules.(model.SiteRules).SiteStates().States))
	for number, own := range numbers {
		means[own] = held[number]
	}
	return state.Array.Shape, means, nil
}

// meansInside returns the share of each state of a site model, and else the mean of each layer, over all replicas.
func meansInside(rules model.Rules, array lattice.Array, source lattice.Source) (means []float64, err error) {
	sites, lattices := array.Shape.Sites(), max(array.Replicas, 1)
	inside := model.WorldOf(rules).Inside(array.Shape)
	siteRules, isSites := rules.(model.SiteRules)
	if means = make([]float64, array.Layers); isSites {
		means = make([]float64, len(siteRules.SiteStates().States))
		means[int(model.Vacant(rules))] -= float64((sites - inside) * lattices)
	}
	err = array.Scan(model.Masked(rules, array, source), func(first int, piece []byte) error {
		for i := range len(piece) / array.Element.Size() {
			if isSites {
				means[piece[i]]++
			} else {
				means[(first+i)/sites%array.Layers] += array.Element.Get(piece, i)
			}
		}
		return nil
	})
	for i := range means {
		means[i] /= float64(inside * lattices)
	}
	return means, err
}
