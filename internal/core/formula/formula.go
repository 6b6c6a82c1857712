// Package formula reads the formulas that users write for rates, landscapes, starts and equations, such as
//
//	0.3 + 0.1*sin(2*pi*t/period)
//
// into trees. All that computes with a formula takes the tree, and never the text.
//
//	formula.go    the tree, and its value at a point
//	operation.go  what each kind of node does
//	scan.go       text to tokens
//	parse.go      tokens to a tree
//	list.go       lists of formulas
//	row.go        the values along a row of sites, fast
//	grid.go       the values on a lattice
//	derivative.go the derivative by a field, or by its Laplacian
//	bounds.go     bounds over a span of time, by interval arithmetic
//	mean.go       the mean over a span of time
//	range.go      the first time at which a formula leaves a range
package formula

import (
	"cmp"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/random"
)

// Limits on a formula.
const (
	// MaxLength is in characters.
	MaxLength = 1000
	// MaxNesting counts brackets, signs and powers within each other.
	MaxNesting = 50
	// MaxSize is the most nodes of a tree whose parameters have been replaced by their own formulas.
	MaxSize = 4000
)

// Node is a formula. It never changes, so trees may share nodes.
type Node struct {
	Op Op
	// Value is that of a Number, the number of the field of a Field or a Laplacian, or that of a call of random().
	Value float64
	// Name is that of a Parameter or a field, as it was declared.
	Name string
	Args []*Node

	// uses has a bit for each Op in the tree.
	uses uint64
	size int
}

// Constant returns the formula that is one number.
func Constant(value float64) *Node { return leaf(Number, value, "") }

func leaf(op Op, value float64, name string) *Node {
	return &Node{Op: op, Value: value, Name: name, uses: 1 << op, size: 1}
}

// branch returns an operation, or its result where that is known.
func branch(op Op, args ...*Node) *Node {
	n, known := &Node{Op: op, Args: args, uses: 1 << op, size: 1}, true
	for _, arg := range args {
		n.uses, n.size, known = n.uses|arg.uses, min(n.size+arg.size, MaxSize+1), known && arg.Op == Number
	}
	if known {
		return Constant(n.At(Point{}))
	}
	return n
}

// Uses reports whether any of these operations is in the tree.
func (n *Node) Uses(ops ...Op) bool {
	for _, op := range ops {
		if n.uses>>op&1 != 0 {
			return true
		}
	}
	return false
}

// UsesPlace reports whether x, y or z is in the tree.
func (n *Node) UsesPlace() bool { return n.Uses(X, Y, Z) }

// TooLarge reports whether the tree has more than MaxSize nodes.
func (n *Node) TooLarge() bool { return n.size > MaxSize }

// Parameters lists the names in the tree, once for each time that they stand there.
func (n *Node) Parameters() (names []string) {
	if n.Op == Parameter {
		return []string{n.Name}
	}
	for _, arg := range n.Args {
		names = append(names, arg.Parameters()...)
	}
	return names
}

// Substitute returns the tree with a formula in place of each parameter. Where that is nil, the parameter stays.
func (n *Node) Substitute(value func(name string) *Node) *Node {
	return n.replace(func(parameter *Node) *Node { return cmp.Or(value(parameter.Name), parameter) }, Parameter)
}

// Reciprocal returns 1 over the tree.
func (n *Node) Reciprocal() *Node { return branch(Divide, Constant(1), n) }

// Spaced returns the tree for sites that lie so far apart: x, y and z are their indices times that.
func (n *Node) Spaced(spacing float64) *Node {
	if spacing == 1 {
		return n
	}
	return n.replace(func(index *Node) *Node { return branch(Multiply, index, Constant(spacing)) }, X, Y, Z)
}

func (n *Node) replace(with func(*Node) *Node, leaves ...Op) *Node {
	switch {
	case !n.Uses(leaves...):
		return n
	case n.Args == nil:
		return with(n)
	}
	args := make([]*Node, len(n.Args))
	for i, arg := range n.Args {
		args[i] = arg.replace(with, leaves...)
	}
	return branch(n.Op, args...)
}

// Without yields the largest parts of the tree that have none of these operations.
func (n *Node) Without(ops ...Op) iter.Seq[*Node] {
	return func(yield func(*Node) bool) { n.without(ops, yield) }
}

func (n *Node) without(ops []Op, yield func(*Node) bool) bool {
	if !n.Uses(ops...) {
		return yield(n)
	}
	return !slices.ContainsFunc(n.Args, func(arg *Node) bool { return !arg.without(ops, yield) })
}

// Point is where and when a formula is evaluated.
type Point struct {
	Time float64
	// Place holds the site's index along x, y and z.
	Place [3]float64
	// Seed and Site decide what random() gives.
	Seed uint64
	Site int
	// Fields and Laplacians hold a value for each field of the equations.
	Fields, Laplacians []float64
}

// At returns the value of a formula without parameters.
func (n *Node) At(p Point) float64 { return n.at(&p) }

func (n *Node) at(p *Point) float64 {
	switch n.Op {
	case Number:
		return n.Value
	case Field:
		return p.Fields[int(n.Value)]
	case Laplacian:
		return p.Laplacians[int(n.Value)]
	case Time:
		return p.Time
	case X, Y, Z:
		return p.Place[n.Op-X]
	case Random:
		return n.draws(p.Seed, p.Site/drawsAtOnce)[p.Site%drawsAtOnce]
	}
	a, b := n.Args[0].at(p), 0.0
	if len(n.Args) > 1 {
		b = n.Args[1].at(p)
	}
	return n.Op.apply(a, b)
}

const drawsAtOnce = 4

// draws returns what a call of random() gives on a group of consecutive sites. That is part of what a seed means.
func (n *Node) draws(seed uint64, group int) [drawsAtOnce]float64 {
	a, b, c, d := random.Philox(seed, uint32(group), uint32(group>>32), uint32(n.Value), uint32(random.ForFormulas))
	return [...]float64{float64(a) * 0x1p-32, float64(b) * 0x1p-32, float64(c) * 0x1p-32, float64(d) * 0x1p-32}
}

// String writes the tree with all its brackets. Equal trees give equal texts.
func (n *Node) String() string {
	args := make([]string, len(n.Args))
	for i, arg := range n.Args {
		args[i] = arg.String()
	}
	switch {
	case n.Op == Number:
		return "(" + strconv.FormatFloat(n.Value, 'g', -1, 64) + ")"
	case n.Op == Parameter, n.Op == Field:
		return n.Name
	case n.Op == Laplacian:
		return "laplacian(" + n.Name + ")"
	case n.Op < Random:
		return n.Op.String()
	case n.Op == Negate:
		return "(-" + args[0] + ")"
	case n.Op.isOperator():
		return "(" + strings.Join(args, " "+n.Op.String()+" ") + ")"
	default:
		return n.Op.String() + "(" + strings.Join(args, ", ") + ")"
	}
}
