package rhs

import (
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// lowering turns trees into instructions. It keeps the order of the operations as they were written, which a user may
// have chosen to avoid an overflow.
type lowering struct {
	*builder
	model.Equations
	// trees holds the formula of each number but the first, which is the length of the stage.
	trees []*formula.Node
	// inputs holds the numbers and the maps by their text.
	inputs map[string]Value
	// divisions counts, by the divisor's text, those that differ.
	divisions map[string]map[string]bool
	// coordinatesOnly is true where the terms in x, y and z are too many for a map each.
	coordinatesOnly bool
}

func (b *builder) equations(e model.Equations) (*Program, error) {
	l := &lowering{builder: b, Equations: e, inputs: map[string]Value{}, divisions: map[string]map[string]bool{}}
	maps := map[string]bool{}
	for _, slope := range e.Slopes {
		l.countDivisions(slope)
		for part := range slope.Without(formula.Field, formula.Laplacian, formula.Time, formula.Parameter) {
			if part.UsesPlace() {
				maps[part.String()] = true
			}
		}
	}
	l.coordinatesOnly, b.ByKind = len(maps) > MaxMaps, []bool{false}
	for _, slope := range e.Slopes {
		value := l.lower(slope, false)
		b.Changes = append(b.Changes, b.mul(b.input(Number, 0), value))
	}
	if len(b.Instructions) > MaxInstructions {
		return nil, usage.Refusef("the equations take %d operations, more than the limit of %d; exp, log, sin, cos and tanh take 25 to 50 each",
			len(b.Instructions), MaxInstructions).Use("fewer terms", "--backend reference")
	}
	onKind := make([][]*formula.Node, e.Kinds())
	for kind := range onKind {
		for _, tree := range l.trees {
			onKind[kind] = append(onKind[kind], e.OnKind(tree, kind))
		}
	}
	b.Numbers = func(dst []float64, kind int, t, length float64) {
		dst[0] = length
		for i, tree := range onKind[kind] {
			dst[1+i] = tree.At(formula.Point{Time: t})
		}
	}
	return &b.Program, nil
}

func hasField(n *formula.Node) bool { return n.Uses(formula.Field, formula.Laplacian) }
func isNumber(n *formula.Node) bool { return !hasField(n) && !n.UsesPlace() }

func (l *lowering) isMap(n *formula.Node) bool {
	return !hasField(n) && !n.Uses(formula.Time, formula.Parameter) && n.UsesPlace() && (!l.coordinatesOnly || n.Args == nil)
}

func (l *lowering) countDivisions(n *formula.Node) {
	if !hasField(n) {
		return
	}
	if n.Op == formula.Divide {
		divisor := n.Args[1].String()
		if l.divisions[divisor] == nil {
			l.divisions[divisor] = map[string]bool{}
		}
		l.divisions[divisor][n.Args[0].String()] = true
	}
	for _, arg := range n.Args {
		l.countDivisions(arg)
	}
}

// fromHost returns a number or a map.
func (l *lowering) fromHost(n *formula.Node) Value {
	text := n.String()
	switch _, known := l.inputs[text]; {
	case known:
	case n.UsesPlace():
		l.inputs[text], l.Maps = l.input(Map, len(l.Maps)), append(l.Maps, n)
	default:
		l.trees, l.Program.ByKind = append(l.trees, n), append(l.Program.ByKind, l.GoesByKind(n) && l.Kinds() > 1)
		l.inputs[text] = l.input(Number, len(l.trees))
	}
	return l.inputs[text]
}

// lower takes exact for a term whose last digit may decide a jump, as in floor(u/49).
func (l *lowering) lower(n *formula.Node, exact bool) Value {
	switch {
	case isNumber(n), l.isMap(n):
		return l.fromHost(n)
	case n.Op == formula.Field:
		return l.input(Field, int(n.Value))
	case n.Op == formula.Laplacian && l.Spacing() == 1:
		return l.input(Laplacian, int(n.Value))
	case n.Op == formula.Laplacian:
		return l.mul(l.input(Laplacian, int(n.Value)), l.fromHost(formula.Constant(1/(l.Spacing()*l.Spacing()))))
	}
	exact = exact || n.Op.IsComparison() || n.Op == formula.Floor || n.Op == formula.Mod
	a := l.lower(n.Args[0], exact)
	if len(n.Args) == 1 {
		return l.unary(n.Op, a)
	}
	// A division takes as long as many products.
	switch second := n.Args[1]; {
	case n.Op == formula.Power && second.Op == formula.Number:
		return l.powerByNumber(a, second)
	case n.Op == formula.Divide && !exact && isNumber(second):
		return l.mul(a, l.fromHost(second.Reciprocal()))
	case n.Op == formula.Divide && !exact && len(l.divisions[second.String()]) > 1:
		return l.mul(a, l.do(Divide, l.constant(1), l.lower(second, exact)))
	default:
		return l.binary(n.Op, a, l.lower(second, exact))
	}
}

func (l *lowering) unary(op formula.Op, a Value) Value {
	switch op {
	case formula.Exp:
		return l.exp(a)
	case formula.Log:
		return l.log(a)
	case formula.Sin:
		return l.sin(a)
	case formula.Cos:
		return l.cos(a)
	case formula.Tanh:
		return l.tanh(a)
	default:
		return l.do(map[formula.Op]Op{formula.Negate: Negate, formula.Sqrt: Sqrt, formula.Abs: Abs, formula.Floor: Floor}[op], a)
	}
}

func (l *lowering) binary(op formula.Op, a, b Value) Value {
	truth := func(left Value, comparison Op, right Value) Value {
		return l.when(left, comparison, right, l.constant(1), l.constant(0))
	}
	switch op {
	case formula.Less:
		return truth(a, Less, b)
	case formula.LessOrEqual:
		return truth(a, LessOrEqual, b)
	case formula.Greater:
		return truth(b, Less, a)
	case formula.GreaterOrEqual:
		return truth(b, LessOrEqual, a)
	case formula.Equal:
		return truth(a, Equal, b)
	case formula.NotEqual:
		return l.when(a, Equal, b, l.constant(0), l.constant(1))
	case formula.Min:
		return l.extreme(Min, a, b)
	case formula.Max:
		return l.extreme(Max, a, b)
	case formula.Mod:
		return l.mod(a, b)
	case formula.Power:
		return l.power(a, b)
	default:
		return l.do(map[formula.Op]Op{formula.Add: Add, formula.Subtract: Subtract, formula.Multiply: Multiply, formula.Divide: Divide}[op], a, b)
	}
}

// extreme passes on a NaN in either argument, as the reference does. A field or a number is finite.
func (l *lowering) extreme(op Op, a, b Value) Value {
	isFinite := func(v Value) bool { return slices.Contains([]Op{Field, Number}, l.Instructions[v].Op) }
	switch {
	case isFinite(a):
		return l.do(op, a, b)
	case isFinite(b):
		return l.do(op, b, a)
	default:
		return l.do(Select, l.do(IsNaN, a), a, l.do(op, a, b))
	}
}

func (l *lowering) powerByNumber(a Value, exponent *formula.Node) Value {
	const mostFactors = 64
	size := math.Abs(exponent.Value)
	switch whole := int(size); {
	case size == 0:
		return l.constant(1)
	case size <= mostFactors && 2*size == math.Trunc(2*size):
		var power Value
		switch {
		case float64(whole) == size:
			power = l.wholePower(a, whole)
		case whole == 0:
			power = l.do(Sqrt, a)
		default:
			power = l.mul(l.wholePower(a, whole), l.do(Sqrt, a))
		}
		if exponent.Value < 0 {
			return l.do(Divide, l.constant(1), power)
		}
		return power
	case size != math.Trunc(size):
		return l.exp(l.mul(l.fromHost(exponent), l.log(a)))
	default:
		return l.power(a, l.fromHost(exponent))
	}
}
