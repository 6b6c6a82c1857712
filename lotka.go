// Package lotka runs predator-prey models, and reaction models and equations of your own, on lattices and landscapes.
//
// Take a [Model] from [Builtin], [Define] or [DefineEquations], put it on a lattice with [New], and call
// [Simulation.Run]. The engines are those of the lotka command, and the same settings and seed give
// the same run. A simulation writes no files.
//
// [NewOn] takes a back end from package cpu, gpu or reference, and package validate checks them
// against each other. The gpu back end needs cgo and, on Linux, the build tag egl.
package lotka

import (
	"maps"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/model"
)

// Model is a set of rules with default parameters. Any number of simulations may share one.
type Model struct {
	definition *model.Definition
}

// Builtin returns one of the models that "lotka models" lists, such as "lipowski".
func Builtin(name string) (Model, error) {
	definition, err := model.Lookup(name)
	return Model{definition}, err
}

// Reactions describes a continuous-time model in which each site holds one of a few states.
type Reactions struct {
	Name string
	// States holds 2 to 8 names. A state's number is its index, and each has a column of its own.
	States []string
	// Reactions holds texts such as "I -> R @ 1" and "I + S -> I + I @ infection". The rate of a
	// site with one neighbour is shared among the 2d neighbours.
	Reactions []string
	// Parameters holds the default of each rate that has a name.
	Parameters map[string]float64
}

// Define checks the reactions and returns their model.
func Define(r Reactions) (Model, error) {
	return define(model.Source{
		Name: r.Name, States: slices.Clone(r.States), Reactions: slices.Clone(r.Reactions), Parameters: maps.Clone(r.Parameters),
	})
}

// Equations describes reaction-diffusion equations for real fields of either sign.
type Equations struct {
	Name string
	// Equations holds 1 to 8 texts such as "u' = d*laplacian(u) + u*(1 - u)". Each gives a field,
	// whose mean is a column.
	Equations []string
	// Parameters holds the default of each number that has a name.
	Parameters map[string]float64
}

// DefineEquations checks the equations and returns their model.
func DefineEquations(e Equations) (Model, error) {
	// Even an empty list marks a source as one of equations.
	return define(model.Source{Name: e.Name, Equations: append([]string{}, e.Equations...), Parameters: maps.Clone(e.Parameters)})
}

func define(source model.Source) (Model, error) {
	definition, err := source.Define()
	return Model{definition}, err
}
