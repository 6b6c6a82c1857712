package model

import (
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// SiteRules are the rules of a model whose sites each hold one of a few states. Their start is a SiteStart.
type SiteRules interface {
	Rules
	// SiteStates names the states and says which of them each column counts.
	SiteStates() Sites
}

// Sites is what all site models have in common.
type Sites struct {
	World
	// States holds the names, by state number.
	States    []string
	Densities []Density
}

// Density is a column: the share of the sites that are in any of some states.
type Density struct {
	Name   string
	States []int
}

// DefaultDt is the checkerboard's step, in Monte Carlo steps for one sweep.
const DefaultDt = 1.0 / 8

func (s Sites) in(world World) Sites {
	s.World = world
	return s
}

// SiteStates implements SiteRules.
func (s Sites) SiteStates() Sites { return s }

// Columns implements Rules.
func (s Sites) Columns() []string {
	names := make([]string, len(s.Densities))
	for i, density := range s.Densities {
		names[i] = density.Name
	}
	return names
}

// Row fills row with the columns, given the number of sites inside in each state.
func (s Sites) Row(row []float64, counts []uint64) {
	var sites uint64
	for _, count := range counts {
		sites += count
	}
	for i, density := range s.Densities {
		var sum uint64
		for _, state := range density.States {
			sum += counts[state]
		}
		row[i] = float64(sum) / float64(sites)
	}
}

// Resolve implements Rules.
func (Sites) Resolve(_ int, asked Numerics) (Numerics, error) {
	if asked.Precision != 0 || asked.Method != "" {
		return asked, usage.Errorf("precision and method apply only to the equations: leave them out for this model")
	}
	if asked.Dt == 0 {
		asked.Dt = DefaultDt
	}
	if !slices.Contains([]float64{1.0 / 8, 1.0 / 16, 1.0 / 32, 1.0 / 64}, asked.Dt) {
		return asked, usage.Errorf("dt %v: the checkerboard steps by 1/8, 1/16, 1/32 or 1/64 of a Monte Carlo step; use one of those", asked.Dt)
	}
	return asked, nil
}

// Array implements Rules.
func (Sites) Array(shape lattice.Shape, _ Numerics) lattice.Array {
	return lattice.Array{Shape: shape, Element: lattice.Uint8, Layers: 1}
}

// CheckValue implements Rules.
func (s Sites) CheckValue(_ int, value float64) error {
	if !(value >= 0 && value < float64(len(s.States))) || value != math.Trunc(value) {
		return usage.Errorf("%v is not a state number: this model has 0 to %d", value, len(s.States)-1)
	}
	return nil
}
