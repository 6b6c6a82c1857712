package lotka

import (
	"fmt"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// Options are named after the flags of "lotka run". A zero value asks for the flag's default,
// except that a Seed of 0 is a seed like any other. Releases add fields, so name those that you set.
type Options struct {
	// Size holds one to three sides, x first. A side of 1 is an axis left out: {96, 96, 1} runs as {96, 96}.
	Size []int
	// Parameters holds numbers, formulas of t such as "0.3 + 0.1*sin(t)", slices with one of those for each kind of
	// site, or words for the parameters that are choices.
	Parameters map[string]any
	// Landscape is a formula such as "x < 64", or the path of a .png, a .npy or a run's folder.
	// Edges is "periodic", "closed" or, for equations, "fixed", or one of them for each axis, as in "closed,periodic".
	Landscape, Edges string
	// Spacing is the distance between neighbours, for equations.
	Spacing float64
	// Start holds the densities of a random initial state, or for [Equations] each field's value on all sites.
	// StartFormulas starts fields from formulas instead, such as "1 + 0.1*sin(x)*random()".
	// Init names a .npy file or a run's folder in place of both.
	Start         map[string]float64
	StartFormulas map[string]string
	Init          string
	Seed          uint64
	// Sample is the time between the rows of a Series. SamplesPerDecade spaces them evenly in log t instead.
	Sample           float64
	SamplesPerDecade int
	// Replicas asks for an ensemble of so many lattices. A Series then holds their means, and a state
	// those of one replica after another. Replica runs only that one of them, counted from 1.
	Replicas, Replica int

	// Dt is the step. Precision (32 or 64) and Method ("rk4" or "euler") apply only to equations.
	Dt        float64
	Precision int
	Method    string

	// Backend is "auto", "gpu", "cpu" or "reference".
	Backend string
	Threads int
	// Dispatch is "auto", "fused" or "split": how the gpu back end takes a step. The others ignore it.
	Dispatch string

	// NoDigest makes [Simulation.Digest] an error, as the flag leaves state_digest out.
	NoDigest bool
}

func (o Options) settings(m Model) (sim.Settings, error) {
	settings := sim.Settings{
		Model: m.definition, Parameters: map[string]string{}, Dim: len(o.Size), Size: lattice.Shape(o.Size).String(),
		Landscape: o.Landscape, Start: o.Start, Init: o.Init, Seed: &o.Seed, Time: new(0.0), OpenEnded: true, NoDigest: o.NoDigest,
	}
	settings.StartFormulas = o.StartFormulas
	for name, value := range o.Parameters {
		settings.Parameters[name] = model.StoredText(value)
	}
	// These pass through the checks that flags get.
	for _, option := range [][2]any{
		{"sample", o.Sample}, {"dt", o.Dt}, {"precision", o.Precision}, {"method", o.Method}, {"backend", o.Backend}, {"threads", o.Threads},
		{"dispatch", o.Dispatch}, {"samples-per-decade", o.SamplesPerDecade}, {"replicas", o.Replicas}, {"replica", o.Replica},
		{"edges", o.Edges}, {"spacing", o.Spacing},
	} {
		if text := fmt.Sprint(option[1]); text != "" && text != "0" {
			if err := settings.Set(fmt.Sprint(option[0]), text); err != nil {
				return settings, err
			}
		}
	}
	return settings, nil
}
