package formula

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// plain is a random formula, as its text and as a closure that shares nothing with the parser or the tree.
type plainFormula struct {
	text string
	// binds says how tightly: 0 for a comparison, 1 for a sum, 2 for a product, 3 for a sign, 4 for a power and 5 for an operand.
	binds int
	value func(p Point) float64
}

func (f plainFormula) within(binds int) string {
	if f.binds < binds {
		return "(" + f.text + ")"
	}
	return f.text
}

func declared() map[string]float64 {
	return map[string]float64{"k": 0.75, "death-rate": 2, "λ_2": -1.5}
}

func oneIf(holds bool) float64 { return map[bool]float64{true: 1}[holds] }

func randomOperand(r *rand.Rand, dim int) plainFormula {
	switch choice := r.IntN(6); {
	case choice == 0:
		name := []string{"k", "death-rate", "λ_2"}[r.IntN(3)]
		return plainFormula{name, 5, func(Point) float64 { return declared()[name] }}
	case choice == 1:
		number := math.Round(r.NormFloat64()*r.NormFloat64()*8) / 4
		return plainFormula{fmt.Sprintf([]string{"%g", "%e", "%.3f"}[r.IntN(3)], math.Abs(number)), 5, func(Point) float64 { return math.Abs(number) }}
	case choice == 2:
		return plainFormula{"pi", 5, func(Point) float64 { return math.Pi }}
	case choice == 3 || dim == 0:
		return plainFormula{"t", 5, func(p Point) float64 { return p.Time }}
	default:
		axis := r.IntN(dim)
		return plainFormula{"xyz"[axis : axis+1], 5, func(p Point) float64 { return p.Place[axis] }}
	}
}

func randomFormula(r *rand.Rand, depth, dim int) plainFormula {
	if depth == 0 {
		return randomOperand(r, dim)
	}
	a, b := randomFormula(r, depth-1, dim), randomFormula(r, r.IntN(depth), dim)
	space := []string{"", " ", "\t "}[r.IntN(3)]
	join := func(f func(a, b float64) float64) func(Point) float64 {
		return func(p Point) float64 { return f(a.value(p), b.value(p)) }
	}
	infix := func(symbol string, binds, left, right int, f func(a, b float64) float64) plainFormula {
		return plainFormula{a.within(left) + space + symbol + space + b.within(right), binds, join(f)}
	}
	call := func(name string, f func(float64) float64) plainFormula {
		return plainFormula{name + space + "(" + a.text + ")", 5, func(p Point) float64 { return f(a.value(p)) }}
	}
	call2 := func(name string, f func(a, b float64) float64) plainFormula {
		return plainFormula{name + "(" + a.text + "," + space + b.text + ")", 5, join(f)}
	}
	all := []plainFormula{
		infix("+", 1, 1, 2, func(a, b float64) float64 { return a + b }), infix("-", 1, 1, 2, func(a, b float64) float64 { return a - b }),
		infix("*", 2, 2, 3, func(a, b float64) float64 { return a * b }), infix("/", 2, 2, 3, func(a, b float64) float64 { return a / b }),
		infix("−", 1, 1, 2, func(a, b float64) float64 { return a - b }), infix("×", 2, 2, 3, func(a, b float64) float64 { return a * b }),
		infix("^", 4, 5, 3, math.Pow), infix("**", 4, 5, 3, math.Pow),
		infix("<", 0, 1, 1, func(a, b float64) float64 { return oneIf(a < b) }), infix("<=", 0, 1, 1, func(a, b float64) float64 { return oneIf(a <= b) }),
		infix(">", 0, 1, 1, func(a, b float64) float64 { return oneIf(a > b) }), infix("≥", 0, 1, 1, func(a, b float64) float64 { return oneIf(a >= b) }),
		infix("==", 0, 1, 1, func(a, b float64) float64 { return oneIf(a == b) }), infix("!=", 0, 1, 1, func(a, b float64) float64 { return oneIf(a != b) }),
		{"-" + a.within(3), 3, func(p Point) float64 { return -a.value(p) }},
		call("exp", math.Exp), call("log", math.Log), call("sqrt", math.Sqrt), call("sin", math.Sin), call("cos", math.Cos),
		call("tanh", math.Tanh), call("abs", math.Abs), call("floor", math.Floor),
		call2("min", func(a, b float64) float64 { return min(a, b) }), call2("max", func(a, b float64) float64 { return max(a, b) }),
		call2("mod", func(a, b float64) float64 {
			rest := math.Mod(a, b)
			if rest != 0 && math.Signbit(rest) != math.Signbit(b) {
				return rest + b
			}
			return rest + 0
		}),
	}
	return all[r.IntN(len(all))]
}

func parseDeclared(text string) (*Node, error) {
	tree, err := Parse(text, Scope{Parameters: []string{"k", "death-rate", "λ_2"}, Time: true, Dim: 3})
	if err != nil {
		return nil, err
	}
	return tree.Substitute(func(name string) *Node { return Constant(declared()[name]) }), nil
}

func mustParse(t *testing.T, text string) *Node {
	t.Helper()
	tree, err := parseDeclared(text)
	if err != nil {
		t.Fatal(err)
	}
	return tree
}

func same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

func TestTreesAndRowsEqualThePlainEvaluator(t *testing.T) {
	r, row := rand.New(rand.NewPCG(1, 2)), make([]float64, 9)
	var evaluator RowEvaluator
	for range 5000 {
		f := randomFormula(r, r.IntN(6), 3)
		tree := mustParse(t, f.text)
		p := Point{Time: 10 * r.Float64(), Place: [3]float64{float64(r.IntN(5)), float64(r.IntN(5)), float64(r.IntN(5))}}
		evaluator.Evaluate(tree, p, row)
		for _, inRow := range row {
			if want := f.value(p); !same(tree.At(p), want) || !same(inRow, want) {
				t.Fatalf("%s at %+v: got %v, and %v in a row, want %v", f.text, p, tree.At(p), inRow, want)
			}
			p.Place[0]++
		}
	}
}

func TestBoundsHoldEveryValue(t *testing.T) {
	r, narrow := rand.New(rand.NewPCG(3, 4)), 0
	for range 20000 {
		f := randomFormula(r, 1+r.IntN(4), 0)
		span := Interval{Low: math.Round(40*r.Float64()) / 4}
		span.High = span.Low + math.Ldexp(1, r.IntN(12)-8)
		bounds := mustParse(t, f.text).Bounds(span)
		if math.IsNaN(bounds.Low+bounds.High) || !bounds.isFinite() {
			continue
		}
		narrow++
		for i := range 33 {
			value := f.value(Point{Time: span.Low + (span.High-span.Low)*float64(i)/32})
			if slack := 1e-9 * (1 + math.Abs(value)); !(value >= bounds.Low-slack && value <= bounds.High+slack) {
				t.Fatalf("%s over %v: %v is not within %v", f.text, span, value, bounds)
			}
		}
	}
	if narrow < 15000 {
		t.Errorf("only %d formulas have bounds", narrow)
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range []string{
		"0.3 + 0.1*sin(2*pi*t/20)", "-((x - 64)^2 + (y - 64)**2 > 2500)", "mod(x + 2*y, 5) <= random()", "2*death-rate − λ_2", "[0.2, min(k, 1e-3),]", "1,5", "((",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if items, err := ParseList(text, Scope{Parameters: []string{"k"}, Time: true}, 16); err == nil && (len(items) == 0 || len(Split(text, ',')) != 1) {
			t.Errorf("%q is a list of %d", text, len(items))
		}
		tree, err := parseDeclared(text)
		if err != nil {
			if placed, ok := err.(*Error); ok && (placed.Column < 1 || placed.Column > len([]rune(text))+1 || placed.Error() == "") { //nolint:errorlint // It is never wrapped here.
				t.Errorf("%q: column %d", text, placed.Column)
			}
			return
		}
		p, row := Point{Time: 1.5, Place: [3]float64{2, 3, 4}, Seed: 5, Site: 6}, make([]float64, 3)
		if new(RowEvaluator).Evaluate(tree, p, row); !same(row[0], tree.At(p)) {
			t.Errorf("%q: %v in a row, and else %v", text, row[0], tree.At(p))
		}
		// The tree's own text has more brackets, and may have constants that are not finite.
		if again, err := parseDeclared(tree.String()); err == nil && !tree.Uses(Random) && !same(again.At(p), tree.At(p)) {
			t.Errorf("%q is %v, but %s is %v", text, tree.At(p), tree, again.At(p))
		}
		if !tree.Uses(X, Y, Z, Random) {
			check := RangeCheck{Allowed: Interval{0, 1}, Resolution: 0.1, Budget: 1 << 16}
			if until, leaves := check.Run(tree, Interval{0, 10}); leaves && check.allows(tree, until) {
				t.Errorf("%q is in range at %v", text, until)
			}
		}
	})
}
