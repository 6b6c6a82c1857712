package formula

// Derivative returns that by one Field, or by its Laplacian, with all others held still. A jump counts as flat.
func (n *Node) Derivative(by Op, field int) *Node {
	switch {
	case n.Op == by && int(n.Value) == field:
		return Constant(1)
	case n.Args == nil, !n.Uses(by):
		return Constant(0)
	}
	sum := Constant(0)
	for i, arg := range n.Args {
		inner := arg.Derivative(by, field)
		if inner.is(0) {
			continue
		}
		switch term := product(n.partial(i), inner); {
		case sum.is(0):
			sum = term
		case !term.is(0):
			sum = branch(Add, sum, term)
		}
	}
	return sum
}

func (n *Node) is(value float64) bool { return n.Op == Number && n.Value == value }

func product(a, b *Node) *Node {
	switch {
	case a.is(0), b.is(1):
		return a
	case a.is(1):
		return b
	default:
		return branch(Multiply, a, b)
	}
}

// partial returns the derivative of an operation by one of its arguments.
func (n *Node) partial(arg int) *Node {
	a, b, one := n.Args[0], n.Args[len(n.Args)-1], Constant(1)
	either := func(byA, byB *Node) *Node { return [...]*Node{byA, byB}[arg] }
	switch n.Op {
	case Negate:
		return Constant(-1)
	case Add:
		return one
	case Subtract:
		return either(one, Constant(-1))
	case Multiply:
		return either(b, a)
	case Divide:
		return branch(Divide, either(one, branch(Negate, n)), b)
	case Power:
		return either(product(b, branch(Power, a, branch(Subtract, b, one))), product(n, branch(Log, a)))
	case Exp:
		return n
	case Log:
		return branch(Divide, one, a)
	case Sqrt:
		return branch(Divide, Constant(0.5), n)
	case Sin:
		return branch(Cos, a)
	case Cos:
		return branch(Negate, branch(Sin, a))
	case Tanh:
		return branch(Subtract, one, product(n, n))
	case Abs:
		return branch(Subtract, branch(GreaterOrEqual, a, Constant(0)), branch(Less, a, Constant(0)))
	case Min:
		return either(branch(LessOrEqual, a, b), branch(Greater, a, b))
	case Max:
		return either(branch(GreaterOrEqual, a, b), branch(Less, a, b))
	case Mod:
		return either(one, branch(Negate, branch(Floor, branch(Divide, a, b))))
	default:
		return Constant(0)
	}
}
