package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// written is a parameter's value or a reaction's rate as users write it: a formula, or one for each kind.
type written struct {
	items  []formula.Item
	byKind bool
	// cramped marks a list without a space. One that lotka has written always has some.
	cramped bool
}

func fixed(value float64) written {
	return written{items: []formula.Item{{Node: formula.Constant(value)}}}
}

// isNumber reports whether a text is meant as one number or truth value, and not as a formula.
func isNumber(text string) bool {
	_, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return err == nil || slices.Contains([]string{"false", "true", ""}, strings.ToLower(strings.TrimSpace(text)))
}

// read takes a number, a formula of t and of the named parameters, or a list of those.
func (p Parameter) read(text string, names []string) (w written, err error) {
	text, scope := strings.TrimSpace(text), formula.Scope{Parameters: names, Time: true}
	switch w.byKind = formula.IsList(text); {
	case w.byKind && (p.Global || p.Choices != nil):
		return w, usage.Errorf("%s=%.40q: this parameter holds for the whole lattice, so give one value", p.Name, text)
	case w.byKind:
		w.items, err = formula.ParseList(text, scope, landscape.MaxKinds)
		w.cramped = !strings.Contains(text, " ")
	case p.Choices != nil || isNumber(text) && !slices.Contains(names, text):
		value, err := p.Parse(text)
		return fixed(value), err
	default:
		w.items = []formula.Item{{Text: text}}
		w.items[0].Node, err = formula.Parse(text, scope)
	}
	if err != nil {
		return w, fmt.Errorf("%s=%w", p.Name, err)
	}
	return w, nil
}

// Canonical spells a parameter's value, with each number in one way. It refuses a mistake that shows without the
// values of the other parameters.
func (d *Definition) Canonical(p Parameter, text string) (string, error) {
	w, err := p.readAlone(text, d.FormulaNames())
	if err != nil {
		return "", err
	}
	return cmp.Or(w.text(), p.Format(w.items[0].Value)), nil
}

func (p Parameter) readAlone(text string, names []string) (written, error) {
	w, err := p.read(text, names)
	if err == nil && !w.uses(formula.Parameter) {
		_, err = (&resolver{}).substitute(p, w)
	}
	return w, err
}

// FormulaNames lists the parameters that a formula may use.
func (d *Definition) FormulaNames() (names []string) {
	for _, parameter := range d.Parameters {
		if parameter.Choices == nil {
			names = append(names, parameter.Name)
		}
	}
	return names
}

func (w written) uses(op formula.Op) bool {
	return slices.ContainsFunc(w.items, func(item formula.Item) bool { return item.Uses(op) })
}

// text returns what reads back as the same value, or "" if that is a number whatever the other parameters are.
func (w written) text() string {
	var texts []string
	for _, item := range w.items {
		if item.Op == formula.Number {
			item.Text = strconv.FormatFloat(item.Value, 'g', -1, 64)
		}
		texts = append(texts, item.Text)
	}
	switch {
	case w.byKind:
		return "[" + strings.Join(texts, ", ") + "]"
	case w.items[0].Op == formula.Number:
		return ""
	default:
		return texts[0]
	}
}

// resolver replaces the parameters in formulas by their values.
type resolver struct {
	parameters map[string]Parameter
	written    map[string]written
	resolved   map[string]*Varied
	// path holds the parameters that wait for the present one.
	path []string
	// list is the first value that has one for each kind.
	list *Varied
}

func (r *resolver) resolve(name string) (_ *Varied, err error) {
	if i := slices.Index(r.path, name); i >= 0 {
		return nil, usage.Errorf("%s depends on itself (%s): give one of these a number", name, strings.Join(append(r.path[i:], name), " uses "))
	}
	if r.resolved[name] == nil {
		r.path = append(r.path, name)
		r.resolved[name], err = r.substitute(r.parameters[name], r.written[name])
		r.path = r.path[:len(r.path)-1]
	}
	return r.resolved[name], err
}

// substitute returns a value as formulas of t alone, which are in range at t = 0.
func (r *resolver) substitute(p Parameter, w written) (*Varied, error) {
	v, kinds := &Varied{name: p.Name, byKind: w.byKind, allowed: p}, len(w.items)
	for _, item := range w.items {
		for _, name := range item.Parameters() {
			used, err := r.resolve(name)
			if err != nil {
				return nil, err
			}
			if !w.byKind && used.byKind {
				v.byKind, kinds = true, len(used.formulas)
			}
		}
	}
	for kind := range kinds {
		tree := w.items[min(kind, len(w.items)-1)].Substitute(func(name string) *formula.Node { return r.resolved[name].on(kind) })
		if tree.TooLarge() {
			return nil, usage.Errorf("%s: with its parameters written out, the formula has more than the limit of %d terms", p.Name, formula.MaxSize)
		}
		v.formulas = append(v.formulas, tree)
	}
	if v.byKind && r.list == nil {
		r.list = v
	}
	switch {
	case v.byKind && len(r.list.formulas) != kinds:
		return nil, usage.Errorf("%s has %d values and %s has %d: give each list one for every kind", r.list.name, len(r.list.formulas), p.Name, kinds)
	case v.byKind && p.Global:
		return nil, usage.Errorf("%s holds for the whole lattice, so it cannot use a parameter that has a value for each kind", p.Name)
	case v.Forced() && p.Whole:
		return nil, usage.Errorf("%s is a whole number and no rate, so it cannot change in time: give %s", p.Name, p.Range())
	}
	return v, v.checkStart()
}

func (v *Varied) checkStart() error {
	for kind, f := range v.formulas {
		value := f.At(formula.Point{})
		switch {
		case v.allowed.Choices != nil:
		case f.Op != formula.Number:
			if !(formula.Interval{Low: value, High: value}).Within(v.tolerated()) {
				return v.leavesRange(kind, 0)
			}
		case v.byKind:
			if err := v.allowed.check(value); err != nil {
				return fmt.Errorf("kind %d: %w", kind, err)
			}
		default:
			return v.allowed.check(value)
		}
	}
	return nil
}

// tolerated leaves room for rounding, as in 0.3 − 0.1·t at t = 3.
func (v *Varied) tolerated() formula.Interval {
	const rounding = 1e-12
	return formula.Interval{Low: max(v.allowed.Min-rounding, -math.MaxFloat64), High: min(v.allowed.Max+rounding, math.MaxFloat64)}
}

// numbers is what a definition makes its rules from.
type numbers struct {
	Values
	// rates holds those of the reactions.
	rates []*Varied
}

// evaluate resolves all parameters and rates.
func (d *Definition) evaluate(given map[string]written) (n numbers, world World, err error) {
	r := &resolver{parameters: map[string]Parameter{}, written: given, resolved: map[string]*Varied{}}
	for _, parameter := range d.Parameters {
		r.parameters[parameter.Name] = parameter
	}
	n.Values = Values{}
	for _, parameter := range d.Parameters {
		v, err := r.resolve(parameter.Name)
		if err != nil {
			return n, world, err
		}
		if n.Values[parameter.Name] = v.first(); v.varies() {
			world.varied = append(world.varied, v)
		}
	}
	for _, reaction := range d.reactions {
		v, err := r.substitute(rate(fmt.Sprintf("the rate of %.80q", reaction.text), "", 0), reaction.rate)
		if err != nil {
			return n, world, err
		}
		if n.rates = append(n.rates, v); v.varies() {
			world.varied = append(world.varied, v)
		}
	}
	// The terms of equations that change in time get the checks that rates get.
	for field, equation := range d.equations {
		for term := range equation.Without(formula.Field, formula.Laplacian, formula.X, formula.Y, formula.Z) {
			if !term.Uses(formula.Time) {
				continue
			}
			v, err := r.substitute(anyNumber(fmt.Sprintf("the forcing of %s'", d.Source.Columns()[field])), written{items: []formula.Item{{Node: term}}})
			if err != nil {
				return n, world, err
			}
			world.varied = append(world.varied, v)
		}
	}
	return n, world, nil
}

// first returns the value for kind 0 at t = 0.
func (v *Varied) first() float64 {
	if f := v.formulas[0]; f.Op == formula.Number {
		return f.Value
	}
	return v.Or(0, Moment{})
}

func (v *Varied) varies() bool { return v.byKind || v.Forced() }
