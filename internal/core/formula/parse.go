package formula

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

// Scope says which names a formula may use.
type Scope struct {
	// Parameters and Fields hold the declared names. They win over built-in ones.
	Parameters, Fields []string
	// Time allows t, and Dim so many of x, y and z. Without fields, Dim allows random() too.
	Time bool
	Dim  int
	// FirstDraw is the number of the first call of random(). Calls with different numbers are independent.
	FirstDraw int
}

// Error is a mistake in a formula.
type Error struct {
	Text string
	// Column counts characters from 1.
	Column int
	Err    error
}

// Error shows the part of a long formula that has the mistake.
func (e *Error) Error() string {
	const before, after = 40, 20
	text := []rune(e.Text)
	first, end := max(e.Column-1-before, 0), min(e.Column+after, len(text))
	shown := string(text[first:end])
	if first > 0 {
		shown = "…" + shown
	}
	if end < len(text) {
		shown += "…"
	}
	return fmt.Sprintf("%q, column %d: %v", shown, e.Column, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// Parse reads a formula:
//
//	comparison = sum [ ("<" | "<=" | ">" | ">=" | "==" | "!=") sum ]
//	sum        = product { ("+" | "-") product }
//	product    = signed { ("*" | "/") signed }
//	signed     = ("+" | "-") signed | operand [ ("^" | "**") signed ]
//	operand    = number | name | name "(" [ comparison { "," comparison } ] ")" | "(" comparison ")" | "∇²" operand
//
// A mistake is an *Error.
func Parse(text string, scope Scope) (*Node, error) {
	p, err := newParser(text, scope, MaxLength)
	if err != nil {
		return nil, err
	}
	tree := p.comparison()
	return tree, p.finish()
}

// parser keeps the first mistake, and from then on sees only the end of the text.
type parser struct {
	scanner
	scope          Scope
	next           token
	nesting, draws int
	err            error
}

func newParser(text string, scope Scope, longest int) (*parser, error) {
	if length := utf8.RuneCountInString(text); length > longest {
		return nil, usage.Errorf("%.30q… has %d characters, more than the limit of %d", text, length, longest)
	}
	p := &parser{scanner: scanner{[]rune(text), slices.Concat(scope.Parameters, scope.Fields)}, scope: scope, draws: scope.FirstDraw}
	p.next = p.tokenFrom(0)
	return p, nil
}

func (p *parser) failf(at token, format string, args ...any) *Node {
	if p.err == nil {
		p.err = &Error{string(p.text), at.first + 1, usage.Errorf(format, args...)}
	}
	p.next = p.tokenFrom(len(p.text))
	return Constant(math.NaN())
}

func (p *parser) take() token {
	taken := p.next
	p.next = p.tokenFrom(taken.end)
	return taken
}

func (p *parser) sees(symbol string) bool { return p.next.kind == symbolToken && p.next.text == symbol }

// accept takes the next token if it is that symbol.
func (p *parser) accept(symbol string) bool {
	seen := p.sees(symbol)
	if seen {
		p.take()
	}
	return seen
}

// operator takes the next token if it is one of the operators from first to last.
func (p *parser) operator(first, last Op) (op Op, found bool) {
	for op = first; op <= last; op++ {
		if p.accept(op.String()) {
			return op, true
		}
	}
	return op, false
}

func (p *parser) finish() error {
	if p.next.kind != endToken {
		p.unexpected("an operator or the end")
	}
	return p.err
}

const decimalComma = "write a decimal point, not a comma, and no thousands separators"

func (p *parser) isDecimalComma(found token) bool {
	return found.text == "," && found.first > 0 && isDigit(p.at(found.first-1)) && isDigit(p.at(found.end))
}

// unexpected names what the user has likely meant by the token after an operand.
func (p *parser) unexpected(expected string) {
	switch found := p.next; {
	case found.kind == endToken:
		p.failf(found, "expected %s, but the formula ends", expected)
	case slices.Contains([]string{"&", "|", "and", "or"}, strings.ToLower(found.text)):
		p.failf(found, `write a*b for "and", and max(a, b) for "or", with brackets around each comparison`)
	case found.kind != symbolToken || found.text == "(":
		p.failf(found, "expected an operator before %q: write a product with *, as in 2*pi", found.text)
	case p.isDecimalComma(found):
		p.failf(found, decimalComma)
	case found.text == "=":
		p.failf(found, "write == to compare")
	case found.text == "²", found.text == "³":
		p.failf(found, "write a power with ^, as in u^2")
	case found.text == "%":
		p.failf(found, "write mod(a, b) for a remainder")
	default:
		p.failf(found, "expected %s, not %q", expected, found.text)
	}
}

func (p *parser) comparison() *Node {
	left := p.sum()
	op, found := p.operator(Less, NotEqual)
	if !found {
		return left
	}
	right, second := p.sum(), p.next
	if _, found := p.operator(Less, NotEqual); found {
		return p.failf(second, "comparisons cannot be chained: write (a < x)*(x < b)")
	}
	return branch(op, left, right)
}

func (p *parser) sum() *Node     { return p.chain(Add, Subtract, p.product) }
func (p *parser) product() *Node { return p.chain(Multiply, Divide, p.signed) }

func (p *parser) chain(first, last Op, operand func() *Node) *Node {
	for left := operand(); ; {
		op, found := p.operator(first, last)
		if !found {
			return left
		}
		left = branch(op, left, operand())
	}
}

func (p *parser) signed() *Node {
	if p.nesting > MaxNesting {
		return p.failf(p.next, "the formula is nested more than %d deep", MaxNesting)
	}
	p.nesting++
	defer func() { p.nesting-- }()
	switch {
	case p.accept("-"):
		return branch(Negate, p.signed())
	case p.accept("+"):
		return p.signed()
	}
	base := p.operand()
	if p.accept("^") {
		return branch(Power, base, p.signed())
	}
	return base
}

func (p *parser) operand() *Node {
	switch taken := p.take(); {
	case taken.kind == numberToken:
		value, err := strconv.ParseFloat(taken.text, 64)
		if err != nil {
			return p.failf(taken, "the number is too large")
		}
		return Constant(value)
	case taken.kind == nameToken && p.sees("("):
		return p.call(taken)
	case taken.kind == nameToken:
		return p.name(taken)
	case taken.kind == endToken:
		return p.failf(taken, "expected a number or a name, but the formula ends")
	case taken.text == "∇" && (p.accept("²") || p.accept("^") && p.take().text == "2"):
		return p.laplacian(taken, p.signed())
	case taken.text != "(":
		return p.failf(taken, "expected a number or a name, not %q", taken.text)
	}
	inner := p.comparison()
	p.close(")")
	return inner
}

func (p *parser) close(bracket string) {
	if !p.accept(bracket) {
		p.unexpected(bracket)
	}
}

// builtIn returns the operation that has a name, in any letter case, or Number.
func builtIn(name string) Op {
	for op := Laplacian; op < opCount; op++ {
		if !op.isOperator() && strings.EqualFold(op.String(), name) {
			return op
		}
	}
	return Number
}

func (p *parser) call(name token) *Node {
	op := builtIn(name.text)
	if !op.isFunction() {
		if op != Number || name.text == "pi" || len(alike(name.text, p.names)) > 0 {
			p.unexpected("an operator")
		}
		var functions []string
		for op := Exp; op < opCount; op++ {
			functions = append(functions, op.String())
		}
		if p.scope.Fields != nil {
			functions = append(functions, Laplacian.String())
		}
		return p.failf(name, "%w", usage.Unknown("function", name.text, functions))
	}
	var args []*Node
	for p.take(); !p.sees(")") || len(args) > 0; {
		if args = append(args, p.comparison()); !p.accept(",") {
			break
		}
	}
	p.close(")")
	switch {
	case op == Laplacian:
		return p.laplacian(name, args...)
	case op == Random && p.scope.Fields != nil:
		return p.failf(name, "an equation has no noise: random() is for its start, and for a landscape")
	case op == Random && p.scope.Dim == 0:
		return p.failf(name, "random() is for landscapes: let it choose each site's kind, and give a value for each kind")
	case op == Random && len(args) > 0:
		return p.failf(name, "random() takes no argument: it is uniform from 0 to 1")
	case op == Random:
		p.draws++
		return leaf(Random, float64(p.draws-1), "")
	case op >= Min && len(args) != 2:
		return p.failf(name, "%v takes two arguments, not %d; a number has a decimal point", op, len(args))
	case op < Min && len(args) != 1:
		return p.failf(name, "%v takes one argument, not %d; a number has a decimal point", op, len(args))
	}
	return branch(op, args...)
}

func (p *parser) laplacian(at token, args ...*Node) *Node {
	switch {
	case p.scope.Fields == nil:
		return p.failf(at, "a Laplacian can stand only in an equation")
	case len(args) != 1 || args[0].Op != Field:
		return p.failf(at, "laplacian takes the name of one field, as in 2*laplacian(%s)", p.scope.Fields[0])
	}
	return leaf(Laplacian, args[0].Value, args[0].Name)
}

func (p *parser) declared(name string) *Node {
	if field := slices.Index(p.scope.Fields, name); field >= 0 {
		return leaf(Field, float64(field), name)
	}
	return leaf(Parameter, 0, name)
}

// name prefers a declared name to a built-in one, and the exact spelling to another letter case. So t
// is the time even beside a period T.
func (p *parser) name(name token) *Node {
	op, declared := builtIn(name.text), alike(name.text, p.names)
	exact := op != Number && op.String() == name.text
	switch {
	case slices.Contains(declared, name.text):
		return p.declared(name.text)
	case name.text == "pi" || name.text == "π":
		return Constant(math.Pi)
	case len(declared) == 1 && (!exact || op.isFunction()):
		return p.declared(declared[0])
	case op.isFunction():
		return p.failf(name, "%v is a function: write %[1]v(…)", op)
	case exact && op == Time && !p.scope.Time:
		return p.failf(name, "a start or a landscape cannot change in time: put t into the values of the parameters")
	case exact && op != Time && p.scope.Dim == 0:
		return p.failf(name, "%v is for landscapes: let it choose each site's kind, and give a value for each kind; an equation may have it too", op)
	case exact && op != Time && int(op-X) >= p.scope.Dim:
		return p.failf(name, "a %dD lattice has no %v", p.scope.Dim, op)
	case exact:
		return leaf(op, 0, "")
	}
	known := append(slices.Clone(p.names), "pi")
	if known = append(known, []string{"x", "y", "z"}[:p.scope.Dim]...); p.scope.Time {
		known = append(known, "t")
	}
	if p.scope.Fields != nil {
		return p.failf(name, "%w", usage.Unknown("field or parameter", name.text, known))
	}
	return p.failf(name, "%w", usage.Unknown("parameter", name.text, known))
}
