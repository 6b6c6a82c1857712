// Package formula reads the formulas that users write for rates and landscapes, such as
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
//	bounds.go     bounds over a span of time, by interval arithmetic
//	mean.go       the mean over a span of time
//	range.go      the first time at which a formula leaves a range
package formula

import (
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
	// Value is that of a Number, or for Random the number of the call within the formula.
	Value float64
	// Name is that of a Parameter, as it was declared.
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

// Substitute returns the tree with a formula in place of each parameter.
func (n *Node) Substitute(value func(name string) *Node) *Node {
	switch {
	case n.Op == Parameter:
		return value(n.Name)
	case !n.Uses(Parameter):
		return n
	}
	args := make([]*Node, len(n.Args))
	for i, arg := range n.Args {
		args[i] = arg.Substitute(value)
	}
	return branch(n.Op, args...)
}

// Point is where and when a formula is evaluated.
type Point struct {
	Time float64
	// Place holds x, y and z.
	Place [3]float64
	// Seed and Site decide what random() gives.
	Seed uint64
	Site int
}

// At returns the value of a formula without parameters.
func (n *Node) At(p Point) float64 { return n.at(&p) }

func (n *Node) at(p *Point) float64 {
	switch n.Op {
	case Number:
		return n.Value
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
	case n.Op == Parameter:
		return n.Name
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
