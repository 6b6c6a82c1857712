package steady

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/model"
)

// Deaths tells, for the rows of many lattices, whether a population has died out.
type Deaths struct {
	rules model.Rules
	// known is by the row's zeros and ones, on which alone its fates depend.
	known map[int]bool
}

// NewDeaths returns those of a model.
func NewDeaths(rules model.Rules) *Deaths { return &Deaths{rules, map[int]bool{}} }

// Any reports whether any has, in a row.
func (d *Deaths) Any(row []float64) bool {
	if !slices.Contains(row, 0) {
		return false
	}
	key := 0
	for _, value := range row {
		key = 3*key + 1 + slices.Index([]float64{0, 1}, value)
	}
	dead, found := d.known[key]
	if !found {
		dead = slices.Contains(d.rules.Fates(row), model.Extinct)
		d.known[key] = dead
	}
	return dead
}
