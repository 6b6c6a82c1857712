package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// Equations is a user's own reaction-diffusion equations. The fields may have either sign.
type Equations struct {
	World
	Names []string
	// Slopes holds each field's derivative in time. The only parameters left in them are those that vary.
	Slopes []*formula.Node
}

// IsSigned reports whether the rules are Equations, whose fields may be negative. Those are no densities, and never die out.
func IsSigned(rules Rules) bool {
	_, isOwn := rules.(Equations)
	return isOwn
}

// SlopesOn returns the slopes on one kind, without any parameter.
func (e Equations) SlopesOn(kind int) []*formula.Node {
	slopes := make([]*formula.Node, len(e.Slopes))
	for field, slope := range e.Slopes {
		slopes[field] = e.OnKind(slope, kind)
	}
	return slopes
}

// Columns implements Rules.
func (e Equations) Columns() []string { return slices.Clone(e.Names) }

// Fates implements Rules. A mean of 0 says nothing about a field that may be negative.
func (e Equations) Fates(row []float64) []Fate { return make([]Fate, len(row)) }

// Order is that of the integrator.
func (Equations) Order(n Numerics) int { return orderOf(n.Method) }

// Resolve implements Rules. It leaves diffusion that depends on the place or on the fields to CheckStart.
func (e Equations) Resolve(dim int, asked Numerics) (Numerics, error) {
	n, err := resolveFields(asked)
	if err != nil {
		return n, err
	}
	for field, slope := range e.Slopes {
		if err := checkAxes(slope, dim); err != nil {
			return n, fmt.Errorf("the equation of %s: %w", e.Names[field], err)
		}
	}
	var strictest limiting
	for kind := range e.Listed() {
		if diffusion := e.Diffusion(kind); !diffusion.isLocal() {
			strictest.take(diffusion.At(formula.Point{}), 0, n.Method)
		}
	}
	return n, e.checkDiffusion(strictest.diffusion, "", dim, n)
}

// StepsPerUnit implements Rules.
func (Equations) StepsPerUnit(n Numerics) float64 { return 1 / n.Dt }

// Array implements Rules.
func (e Equations) Array(shape lattice.Shape, n Numerics) lattice.Array {
	return fieldArray(shape, n, len(e.Names))
}

// CheckValue implements Rules.
func (e Equations) CheckValue(layer int, value float64) error {
	if !(math.Abs(value) <= math.MaxFloat32) {
		return usage.Errorf("%v is not a value of %s: give finite ones from -3.4e38 to 3.4e38", value, e.Names[layer])
	}
	return nil
}

// StartValues returns the number that each field starts from if it has no formula: the one of its name, or else 0.
func (e Equations) StartValues(numbers map[string]float64) ([]float64, error) {
	return startValues(numbers, e.Names, make([]float64, len(e.Names)), Parameter{Name: "start field", Min: -3.4e38, Max: 3.4e38})
}

// Unstarted lists the fields that have neither a number nor a formula to start from.
func (e Equations) Unstarted(numbers map[string]float64) []string {
	names := e.Columns()
	for name := range numbers {
		if field, err := find("", name, e.Names); err == nil {
			names[field] = ""
		}
	}
	for field, start := range e.starts {
		if start != nil {
			names[field] = ""
		}
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

// Start implements Rules. A number is the field's value on every site.
func (e Equations) Start(array lattice.Array, numbers map[string]float64, seed uint64) (lattice.Source, error) {
	values, err := e.StartValues(numbers)
	if err != nil {
		return nil, err
	}
	size, sites := array.Element.Size(), array.Shape.Sites()
	uniform := func(first int, dst []byte) error {
		for len(dst) > 0 {
			part := dst[:min(len(dst), (sites-first%sites)*size)]
			array.Element.Put(part, 0, values[first/sites])
			for filled := size; filled < len(part); {
				filled += copy(part[filled:], part[:filled])
			}
			first, dst = first+len(part)/size, dst[len(part):]
		}
		return nil
	}
	return withFormulas(e, lattice.SourceFunc(uniform), array, numbers, seed)
}
