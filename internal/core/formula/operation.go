package formula

import "math"

// Op is what a node does.
type Op uint8

// The leaves, the operators, and the functions of one and of two arguments.
const (
	Number Op = iota
	Parameter
	Field
	Laplacian
	Time
	X
	Y
	Z
	Random

	Negate
	Add
	Subtract
	Multiply
	Divide
	Power
	Less
	LessOrEqual
	Greater
	GreaterOrEqual
	Equal
	NotEqual

	Exp
	Log
	Sqrt
	Sin
	Cos
	Tanh
	Abs
	Floor
	Min
	Max
	Mod

	opCount
)

// String returns the operation as users write it.
func (o Op) String() string {
	return [opCount]string{
		Laplacian: "laplacian", Time: "t", X: "x", Y: "y", Z: "z", Random: "random",
		Negate: "-", Add: "+", Subtract: "-", Multiply: "*", Divide: "/", Power: "^",
		Less: "<", LessOrEqual: "<=", Greater: ">", GreaterOrEqual: ">=", Equal: "==", NotEqual: "!=",
		Exp: "exp", Log: "log", Sqrt: "sqrt", Sin: "sin", Cos: "cos", Tanh: "tanh", Abs: "abs", Floor: "floor",
		Min: "min", Max: "max", Mod: "mod",
	}[o]
}

func (o Op) isOperator() bool { return o >= Negate && o <= NotEqual }
func (o Op) isFunction() bool { return o >= Exp || o == Random || o == Laplacian }

// IsComparison reports whether the operation gives 1 or 0.
func (o Op) IsComparison() bool { return o >= Less && o <= NotEqual }

// apply computes an operation that has arguments. One that takes only a ignores b.
func (o Op) apply(a, b float64) float64 {
	switch o {
	case Negate:
		return -a
	case Add:
		return a + b
	case Subtract:
		return a - b
	case Multiply:
		return a * b
	case Divide:
		return a / b
	case Power:
		return power(a, b)
	case Less:
		return truth(a < b)
	case LessOrEqual:
		return truth(a <= b)
	case Greater:
		return truth(a > b)
	case GreaterOrEqual:
		return truth(a >= b)
	case Equal:
		return truth(a == b)
	case NotEqual:
		return truth(a != b)
	case Exp:
		return math.Exp(a)
	case Log:
		return math.Log(a)
	case Sqrt:
		return math.Sqrt(a)
	case Sin:
		return math.Sin(a)
	case Cos:
		return math.Cos(a)
	case Tanh:
		return math.Tanh(a)
	case Abs:
		return math.Abs(a)
	case Floor:
		return math.Floor(a)
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	default:
		return mod(a, b)
	}
}

// truth goes by way of a whole number, for which the compiler needs no branch.
func truth(holds bool) float64 {
	bit := 0
	if holds {
		bit = 1
	}
	return float64(bit)
}

func power(a, b float64) float64 {
	if b == 2 {
		return a * a
	}
	return math.Pow(a, b)
}

// mod has the sign of b.
func mod(a, b float64) (rest float64) {
	// Whole numbers are the rule in landscapes, and math.Mod is ten times as slow.
	if math.Abs(a) < 1<<31 && b >= 1 && b < 1<<31 && float64(int32(a)) == a && float64(int32(b)) == b {
		rest = float64(int32(a) % int32(b))
	} else {
		rest = math.Mod(a, b)
	}
	switch {
	case rest == 0:
		return 0
	case (rest < 0) != (b < 0):
		return rest + b
	default:
		return rest
	}
}
