package model

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// World is what makes rules differ from site to site and from time to time. All rules embed one. The zero
// value is a uniform torus with constant rates.
//
// Where a number varies, the rules' own field holds its value for kind 0 at t = 0, and their method At gives the others.
type World struct {
	// Landscape is nil where all sites are alike and all edges periodic.
	Landscape *landscape.Landscape
	varied    []*Varied
	// spacing and starts come from FieldSettings. The latter has one for each field, or none.
	spacing float64
	starts  []*startFormula
}

// WorldOf returns that of some rules.
func WorldOf(rules Rules) World { return rules.world() }

func (w World) world() World { return w }

// Forced reports whether any rate changes in time.
func (w World) Forced() bool { return slices.ContainsFunc(w.varied, (*Varied).Forced) }

// ByKind reports whether any number has a value for each kind.
func (w World) ByKind() bool { return slices.ContainsFunc(w.varied, (*Varied).ByKind) }

// IsPlain reports whether the world is a uniform torus with constant rates.
func (w World) IsPlain() bool { return w.Landscape == nil && w.varied == nil }

// Kinds returns the number of kinds that an engine must tell apart.
func (w World) Kinds() int {
	if w.ByKind() {
		return w.Landscape.Kinds()
	}
	return 1
}

// UsedKinds lists those of Kinds that some site has.
func (w World) UsedKinds() (used []int) {
	for kind := range w.Kinds() {
		if w.Kinds() == 1 || w.Landscape.Counts[kind] > 0 {
			used = append(used, kind)
		}
	}
	return used
}

// Listed returns the number of kinds that have values, which may be more than the landscape has.
func (w World) Listed() (kinds int) {
	for _, v := range w.varied {
		kinds = max(kinds, len(v.formulas))
	}
	return max(kinds, 1)
}

// Inside returns the number of sites that densities and Monte Carlo steps refer to.
func (w World) Inside(shape lattice.Shape) int {
	if w.Landscape == nil {
		return shape.Sites()
	}
	return w.Landscape.Inside()
}

// Varied returns a parameter, or nil if it is one fixed number.
func (w World) Varied(name string) *Varied {
	for _, v := range w.varied {
		if v.name == name {
			return v
		}
	}
	return nil
}

// at returns a parameter's value, given the one that it has if it is fixed.
func (w World) at(m Moment, name string, fixed float64) float64 { return w.Varied(name).Or(fixed, m) }

// OnKind returns a formula with those of one kind in place of the parameters that vary.
func (w World) OnKind(tree *formula.Node, kind int) *formula.Node {
	return tree.Substitute(func(name string) *formula.Node { return w.Varied(name).on(kind) })
}

// GoesByKind reports whether a formula has a parameter with a value for each kind.
func (w World) GoesByKind(tree *formula.Node) bool {
	return slices.ContainsFunc(tree.Parameters(), func(name string) bool { return w.Varied(name).ByKind() })
}

// withNumbers returns a formula for the world's spacing, with the values of the parameters that do not vary.
func (w World) withNumbers(tree *formula.Node, values Values) *formula.Node {
	return tree.Spaced(w.Spacing()).Substitute(func(name string) *formula.Node {
		if w.Varied(name) != nil {
			return nil
		}
		return formula.Constant(values[name])
	})
}

// On returns the model on a landscape, whose formula may use the model's parameters.
func (m *Model) On(spec landscape.Spec) (*Model, error) {
	if spec.Spacing = m.FieldSettings.Spacing; spec.Edges.HasFixed() && !m.HasFields {
		return nil, usage.Errorf("edges fixed: only equations can hold their outermost sites; use closed for %s", m.Name)
	}
	parameters := map[string]*formula.Node{}
	for _, name := range m.FormulaNames() {
		if parameters[name] = formula.Constant(m.Values[name]); WorldOf(m.Rules).Varied(name) != nil {
			parameters[name] = nil
		}
	}
	land, err := landscape.New(spec, parameters)
	if err != nil {
		return nil, err
	}
	for _, parameter := range m.Parameters {
		// Without spaces, [1,2,4,5] shows its decimal commas only here.
		items, cramped := m.given[parameter.Name].items, m.given[parameter.Name].cramped
		hasPoint := slices.ContainsFunc(items, func(item formula.Item) bool { return !item.IsDigits() })
		if cramped && land.Kinds() > 1 && !land.IsRandom() && len(items) == 2*land.Kinds() && !hasPoint && !parameter.Whole {
			return nil, usage.Errorf("%s has %d whole numbers for %d kinds: write a decimal point, not a comma, and one value for each kind", parameter.Name, len(items), land.Kinds())
		}
	}
	return m.OnLandscape(land)
}

// OnLandscape is On for a landscape that has been made already. It may be nil.
func (m *Model) OnLandscape(land *landscape.Landscape) (_ *Model, err error) {
	placed, world := *m, WorldOf(m.Rules)
	if i := slices.IndexFunc(world.varied, (*Varied).ByKind); i >= 0 && world.Listed() < land.Kinds() {
		return nil, usage.Errorf("the landscape has kinds 0 to %d, but %s has no value for kind %d: give one for each kind", land.Kinds()-1, world.varied[i].name, world.Listed())
	}
	if placed.Landscape = land; land.Kinds() > 1 || land.HasWalls() {
		world.Landscape = land
	} else {
		world.Landscape = nil
	}
	placed.Rules, err = m.rules(m.numbers, world)
	return &placed, err
}

// Vacant returns the value that the state has on the sites outside: that of an empty site, or else 0.
func Vacant(rules Rules) float64 {
	if sites, ok := rules.(SiteRules); ok {
		return float64(max(slices.IndexFunc(sites.SiteStates().States, IsVacancy), 0))
	}
	return 0
}

// Masked returns a state with nothing on the sites outside, which is what engines expect to be given.
func Masked(rules Rules, array lattice.Array, state lattice.Source) lattice.Source {
	land := WorldOf(rules).Landscape
	if !land.HasOutside() {
		return state
	}
	return lattice.SourceFunc(func(first int, dst []byte) error {
		err := state.Read(first, dst)
		land.Mask(array, first, dst, Vacant(rules))
		return err
	})
}
