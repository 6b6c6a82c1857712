// Package model says what is simulated: each model's parameters, rules, columns and start.
// It knows nothing of how a back end runs them.
package model

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// Definition is a model before its parameters have values.
type Definition struct {
	Name     string
	Summary  string
	Citation string
	// Dim is the default dimension.
	Dim int
	// HasFields marks equations, whose rules are FieldRules.
	HasFields  bool
	Parameters []Parameter
	// Origin and Background name the states of a spreading run: that of its one site, and that of
	// all others. They are empty where the model does not say.
	Origin, Background string
	// Source is the text of a user's own model, from which a stored run builds it again. It is nil
	// for a built-in model.
	Source *Source

	reactions []writtenReaction
	// equations holds the right-hand sides of a user's own.
	equations []*formula.Node
	rules     func(numbers, World) (Rules, error)
}

// HasOwnFields reports whether the definition is a user's own equations.
func (d *Definition) HasOwnFields() bool { return d.equations != nil }

// Model is a definition with a value for each parameter.
type Model struct {
	*Definition
	// Values holds those for kind 0 at t = 0.
	Values Values
	Rules  Rules
	// Landscape is the one that the model has been put on, or nil. The rules leave out one that changes nothing.
	Landscape     *landscape.Landscape
	FieldSettings FieldSettings

	numbers numbers
	given   map[string]written
}

// Rules is one family of dynamics with its numbers. Back ends choose an engine by its concrete type.
type Rules interface {
	// Columns names the measured quantities, in the order of series.csv after t.
	Columns() []string
	// Fates says what the rules allow each column from this row on. That depends only on which of
	// its values are 0 and which are 1.
	Fates(row []float64) []Fate
	// Resolve fills in the defaults of the numerics, and refuses those that do not apply or cannot
	// work in this dimension. The other methods take resolved numerics.
	Resolve(dim int, asked Numerics) (Numerics, error)
	// StepsPerUnit is the number of engine steps in one unit of the model's time, on every back end.
	StepsPerUnit(Numerics) float64
	// Array describes the state.
	Array(lattice.Shape, Numerics) lattice.Array
	// CheckValue refuses a value that this layer of the state cannot hold, and names those it can.
	CheckValue(layer int, value float64) error
	// Start returns the random initial state with the named densities, and defaults for the rest.
	// It depends on the seed alone, not on the pieces in which it is read. It takes no heed of the outside: see Masked.
	Start(array lattice.Array, densities map[string]float64, seed uint64) (lattice.Source, error)

	world() World
}

// Numerics holds the choices that trade accuracy for speed. A zero asks for the default, and
// stays zero where the choice does not apply.
type Numerics struct {
	// Dt is in Monte Carlo steps for the checkerboard, and in the model's time otherwise.
	Dt        float64
	Precision int
	Method    string
}

// Order returns the power of dt in the error of a model's results, or 0 if they have no limit at dt = 0.
// The stochastic models' schedules are of second order.
func Order(rules Rules, n Numerics) int {
	if own, ok := rules.(interface{ Order(Numerics) int }); ok {
		return own.Order(n)
	}
	return 2
}

// Builtins lists the built-in models.
func Builtins() []*Definition {
	return []*Definition{
		lipowski(),
		antalDroz(),
		satulovskyTome(),
		contact(),
		washenberger(),
		gerami(),
		hawick(),
	}
}

// Lookup finds a built-in model by name, in any letter case.
func Lookup(name string) (*Definition, error) {
	var names []string
	for _, definition := range Builtins() {
		if strings.EqualFold(definition.Name, name) {
			return definition, nil
		}
		names = append(names, definition.Name)
	}
	return nil, usage.Unknown("model", name, names)
}

// New returns a built-in model with the given settings.
func New(name string, settings map[string]string) (*Model, error) { return Build(name, nil, settings) }

// DefinitionOf returns a model as it is stored or sent: a user's own if it has a source, and else a built-in one.
func DefinitionOf(name string, source *Source) (*Definition, error) {
	if source != nil {
		return source.Define()
	}
	return Lookup(name)
}

// Build is New for such a model.
func Build(name string, source *Source, settings map[string]string) (*Model, error) {
	definition, err := DefinitionOf(name, source)
	if err != nil {
		return nil, err
	}
	return definition.With(settings)
}

// With gives the named parameters the values as users write them, and the rest their defaults. A value is
// a number, a formula of t and of other parameters, or a list with one of those for each kind of site.
func (d *Definition) With(settings map[string]string) (*Model, error) {
	texts, names := make([]string, len(d.Parameters)), make([]string, len(d.Parameters))
	for i, parameter := range d.Parameters {
		texts[i], names[i] = parameter.DefaultText(), parameter.Name
	}
	set := make([]bool, len(names))
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		i, err := find(d.Name+" parameter", name, names)
		if err != nil {
			return nil, err
		}
		if set[i] {
			return nil, usage.Errorf("parameter %s is set twice, in different letter cases: keep one", names[i])
		}
		texts[i], set[i] = settings[name], true
	}
	given, usable := map[string]written{}, d.FormulaNames()
	for i, parameter := range d.Parameters {
		var err error
		if given[parameter.Name], err = parameter.read(texts[i], usable); err != nil {
			return nil, err
		}
	}
	numbers, world, err := d.evaluate(given)
	if err != nil {
		return nil, err
	}
	rules, err := d.rules(numbers, world)
	if err != nil {
		return nil, err
	}
	return &Model{Definition: d, Values: numbers.Values, Rules: rules, numbers: numbers, given: given}, nil
}

// Settings returns every parameter's value as text that With reads back exactly.
func (m *Model) Settings() map[string]string {
	settings := make(map[string]string, len(m.Parameters))
	for _, parameter := range m.Parameters {
		settings[parameter.Name] = cmp.Or(m.given[parameter.Name].text(), parameter.Format(m.Values[parameter.Name]))
	}
	return settings
}

// Stored returns a parameter's value for JSON: a number, the word of a choice, a formula that varies, or a list
// with a number or a formula for each kind. StoredText turns it back.
func (m *Model) Stored(p Parameter) any {
	given := m.given[p.Name]
	switch {
	case p.Choices != nil:
		return p.Format(m.Values[p.Name])
	case WorldOf(m.Rules).Varied(p.Name) == nil:
		return m.Values[p.Name]
	case !given.byKind:
		return given.text()
	}
	list := make([]any, len(given.items))
	for kind, item := range given.items {
		if list[kind] = item.Text; item.Op == formula.Number {
			list[kind] = item.Value
		}
	}
	return list
}

// StoredText returns the text that With takes for a number, a string, or a slice or array of those.
func StoredText(value any) string {
	list := reflect.ValueOf(value)
	if list.Kind() != reflect.Slice && list.Kind() != reflect.Array {
		return fmt.Sprint(value)
	}
	texts := make([]string, list.Len())
	for i := range texts {
		texts[i] = fmt.Sprint(list.Index(i))
	}
	return "[" + strings.Join(texts, ", ") + "]"
}

// find returns the index of name among names. Letter case matters only where it tells two apart.
func find(kind, name string, names []string) (int, error) {
	if i := slices.Index(names, name); i >= 0 {
		return i, nil
	}
	alike := func(other string) bool { return formula.SameName(name, other) }
	if i := slices.IndexFunc(names, alike); i >= 0 && !slices.ContainsFunc(names[i+1:], alike) {
		return i, nil
	}
	return 0, usage.Unknown(kind, name, names)
}
