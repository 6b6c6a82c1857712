package kinetics

import (
	"math"

	"github.com/lotka-sim/lotka/internal/core/formula"
)

// rounding is a generous bound on the relative error of one operation.
const rounding = 1e-15

// sized returns a formula's value, and a size that no cancellation has shrunk: rounding times it bounds the
// value's error. So "zero" has a meaning at any scale of the fields and the rates.
func sized(n *formula.Node, p formula.Point) (value, size float64) {
	if n.Args == nil {
		value = n.At(p)
		return value, math.Abs(value)
	}
	var args, sizes [2]float64
	for i, arg := range n.Args {
		args[i], sizes[i] = sized(arg, p)
	}
	value = apply(n.Op, args)
	if value == 0 && underflows(n.Op, args) {
		value = math.SmallestNonzeroFloat64 // Or exp(-u) would have a root at 1000.
	}
	size = math.Abs(value)
	for i := range n.Args {
		const nudge = 1e-12
		// The lesser change of the two sides passes over a jump, and over the end of a function's domain.
		least := math.Inf(1)
		for _, side := range [...]float64{-nudge, nudge} {
			moved := args
			moved[i] += side * sizes[i]
			if change := math.Abs(apply(n.Op, moved) - value); change < least {
				least = change
			}
		}
		if isFinite(least) && math.Abs(value) != math.SmallestNonzeroFloat64 {
			size += least / nudge
		}
	}
	return value, size
}

func apply(op formula.Op, args [2]float64) float64 {
	a, b := formula.Node{Value: args[0]}, formula.Node{Value: args[1]}
	return (&formula.Node{Op: op, Args: []*formula.Node{&a, &b}}).At(formula.Point{})
}

// underflows reports whether an operation that gave 0 has lost a value that is not 0.
func underflows(op formula.Op, args [2]float64) bool {
	switch op {
	case formula.Multiply:
		return args[0] != 0 && args[1] != 0
	case formula.Divide, formula.Power, formula.Exp:
		return args[0] != 0
	default:
		return false
	}
}

// noise returns the error that rounding may leave in each rate.
func (s *System) noise(state []float64) []float64 {
	noise := make([]float64, len(state))
	for i, slope := range s.slopes {
		_, size := sized(slope, s.point(state))
		noise[i] = rounding * size
	}
	return noise
}

// isFixed reports whether every rate is 0 but for rounding.
func (s *System) isFixed(state []float64) bool {
	for _, slope := range s.slopes {
		if value, size := sized(slope, s.point(state)); !isFinite(size) || math.Abs(value) > rounding*size {
			return false
		}
	}
	return true
}
