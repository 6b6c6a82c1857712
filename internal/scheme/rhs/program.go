// Package rhs compiles the right-hand sides of equations into a straight list of simple operations. The cpu back end
// turns that list into vector code, and the gpu back end into GLSL, so both do the same arithmetic in the same order.
//
//	u' = laplacian(u) + r*sin(t)*u*(x < 64)
//
//	0 = Laplacian 0     2 = Number 0        4 = Map 0           6 = Add 0 5         8 = Multiply 7 6
//	1 = Field 0         3 = Multiply 2 1    5 = Multiply 3 4    7 = Number 1
//
// What depends on no field is computed by the host, in 64 bits. A number, such as r·sin t or the length of a stage, is
// the same on all sites of a kind. A map, such as x < 64, has a value for each site and never changes.
//
//	program.go    the list
//	equations.go  a user's own equations as such a list
//	hawick.go     Hawick's
//	functions.go  exp, log, sin and the like, from sums and products
package rhs

import (
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// Limits on a program.
const (
	MaxInstructions = 8000
	MaxMaps         = 8
)

// Op is what an instruction does. Each rounds its result to the precision, and none is fused with another.
type Op uint8

// The operations, on the arguments a, b and c.
const (
	// These four take an Index. A Laplacian is the sum of (neighbour − site), whatever the spacing.
	Field Op = iota
	Laplacian
	Number
	Map
	Constant

	Negate
	Abs
	Sqrt
	Floor
	// PowerOfTwo is 2^a, for a whole number a for which that is a normal number. For any other it is anything.
	PowerOfTwo
	// A positive normal number is Mantissa·2^Exponent, with a mantissa from 1 to below 2. For any other they are anything.
	Exponent
	Mantissa
	// IsNaN and the comparisons give a condition, which only Select takes. A comparison with a NaN is false.
	IsNaN

	Less
	LessOrEqual
	Equal
	Add
	Subtract
	Multiply
	Divide
	// Min is a if a < b, and else b. So it passes on a NaN in b, and so does Max.
	Min
	Max

	// Select is b if the condition a holds, and else c.
	Select
)

// Value is the result of the instruction with that index.
type Value int32

// Instruction is one operation on earlier values.
type Instruction struct {
	Op    Op
	Index int
	// Bits is a Constant as a float64. It is a number of the program's precision.
	Bits uint64

	args [3]Value
}

// Args returns the values that the operation takes.
func (in *Instruction) Args() []Value {
	switch {
	case in.Op <= Constant:
		return nil
	case in.Op <= IsNaN:
		return in.args[:1]
	case in.Op < Select:
		return in.args[:2]
	default:
		return in.args[:]
	}
}

// Program computes by how much one stage of a step changes each field at a site.
type Program struct {
	Instructions []Instruction
	// Changes holds, for each field, its right-hand side times the length of the stage.
	Changes []Value
	// ByKind says for each number whether it may differ between kinds.
	ByKind []bool
	// Maps holds formulas of x, y and z alone.
	Maps []*formula.Node
	// IsHawick marks the built-in program. It has only sums and products, and in it every back end loses denormal
	// numbers just as x86 processors do.
	IsHawick bool

	// Numbers fills dst with the numbers of a kind, for a stage of some length that takes its rates at time t.
	Numbers func(dst []float64, kind int, t, length float64)
}

// Compile returns the program for so many bits. It refuses equations that are too long.
func Compile(rules model.FieldRules, precision int) (*Program, error) {
	b := &builder{precision: precision, known: map[Instruction]Value{}}
	if own, ok := rules.(model.Equations); ok {
		return b.equations(own)
	}
	return b.hawick(rules.(model.Hawick)), nil // The family has these two.
}

// builder adds each instruction to its program only once.
type builder struct {
	Program
	precision int
	known     map[Instruction]Value
}

func (b *builder) put(in Instruction) Value {
	if _, known := b.known[in]; !known {
		b.known[in], b.Instructions = Value(len(b.Instructions)), append(b.Instructions, in)
	}
	return b.known[in]
}

func (b *builder) input(op Op, index int) Value { return b.put(Instruction{Op: op, Index: index}) }

func (b *builder) constant(value float64) Value {
	if b.precision == 32 {
		value = float64(float32(value))
	}
	return b.put(Instruction{Op: Constant, Bits: math.Float64bits(value)})
}

func (b *builder) do(op Op, args ...Value) Value {
	in := Instruction{Op: op}
	if copy(in.args[:], args); op == Add || op == Multiply {
		slices.Sort(in.Args())
	}
	return b.put(in)
}

func (b *builder) add(x, y Value) Value { return b.do(Add, x, y) }
func (b *builder) sub(x, y Value) Value { return b.do(Subtract, x, y) }
func (b *builder) mul(x, y Value) Value { return b.do(Multiply, x, y) }

// when is x if the comparison of left and right holds, and else y.
func (b *builder) when(left Value, comparison Op, right, x, y Value) Value {
	return b.do(Select, b.do(comparison, left, right), x, y)
}
