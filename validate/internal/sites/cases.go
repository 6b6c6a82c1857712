// Package sites holds the validation cases of Lipowski's model and of the reaction models.
package sites

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

type (
	set       = map[string]string
	densities = map[string]float64
)

// userModels selects the cases of models that are written as a user's file would write them.
const userModels = "reactions"

// Cases returns the cases, model by model.
func Cases() []harness.Case {
	cases := slices.Concat(lipowskiCases(), antalDrozCases(), satulovskyTomeCases(), contactCases(), userCases(), replicaCases(), landscapeCases(), recordedCases())
	cases = append(cases, defaultCases(model.Builtins(), cases)...)
	var models []string
	for _, c := range cases {
		models = append(models, c.Model)
	}
	slices.SortStableFunc(cases, func(a, b harness.Case) int { return slices.Index(models, a.Model) - slices.Index(models, b.Model) })
	return cases
}

// newCase names a case after its kind and its system.
func newCase(kind string, system harness.System, seconds float64, run func(*harness.Trial) error) harness.Case {
	c, words := harness.Case{Model: system.Model, Seconds: seconds, Run: run}, []string{kind}
	if system.Source != nil {
		c.Model, words = userModels, append(words, system.Source.Name)
	}
	words = append(words, fmt.Sprintf("%dD %v", len(system.Shape), system.Shape))
	for _, name := range slices.Sorted(maps.Keys(system.Set)) {
		words = append(words, name+"="+system.Set[name])
	}
	if system.Landscape != "" {
		words = append(words, "on a landscape")
	}
	if system.Edges != "" {
		words = append(words, "edges "+system.Edges)
	}
	if system.Replicas > 0 {
		words = append(words, fmt.Sprint(system.Replicas, " replicas"))
	}
	if system.Numerics.Dt != 0 {
		words = append(words, fmt.Sprintf("dt=1/%g", 1/system.Numerics.Dt))
	}
	c.Name = strings.Join(words, ", ")
	return c
}

func fullOnly(c harness.Case) harness.Case {
	c.FullOnly = true
	return c
}

func sameBits(system harness.System) harness.Case {
	return newCase("bits", system, 1, harness.Bits{System: system, Samples: 4}.Run)
}

func relaxation(r harness.Relaxation, tol tolerance) harness.Case {
	r.Bias, r.Noise = tol.bias, errorsInMargin*tol.noise
	return newCase("relaxation", r.System, 2, r.Run)
}

func (s steadyState) asCase() harness.Case { return newCase("steady state", s.System, 6, s.run) }
func (c masterCase) asCase() harness.Case  { return newCase("master equation", c.System, 2, c.run) }
func (c convergence) asCase() harness.Case { return newCase("convergence", c.System, 1, c.run) }
func (g tileImprint) asCase() harness.Case { return newCase("tiling", g.System, 3, g.run) }
func (h threshold) asCase() harness.Case   { return newCase("threshold", h.System, 2, h.run) }

func (n noiseScaling) asCase() harness.Case {
	largest := n.System
	largest.Shape = lattice.Cube(len(n.Shape), slices.Max(n.sides))
	return newCase("independence", largest, 3, n.run)
}

// canTile reports whether the checkerboard can run a lattice.
func canTile(shape lattice.Shape) bool {
	return !slices.ContainsFunc(shape, func(side int) bool { return side%checkerboard.CellSide != 0 })
}
