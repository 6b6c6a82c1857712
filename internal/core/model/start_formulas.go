package model

import (
	"fmt"
	"maps"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// startFormula is a field at t = 0. Its tree keeps the parameters that vary.
type startFormula struct {
	text string
	tree *formula.Node
}

// readStarts returns World.starts for the model's FieldSettings.
func (m *Model) readStarts() (starts []*startFormula, err error) {
	texts, world, names := m.FieldSettings.StartFormulas, WorldOf(m.Rules), m.Rules.Columns()
	if len(texts) == 0 {
		return nil, nil
	}
	world.spacing, starts = m.FieldSettings.Spacing, make([]*startFormula, len(names))
	for _, name := range slices.Sorted(maps.Keys(texts)) {
		field, err := find("start field", name, names)
		if err != nil {
			return nil, err
		}
		if starts[field] != nil {
			return nil, startTwice(names[field])
		}
		// No formula has so many calls of random(), so the fields and the landscape are independent.
		tree, err := formula.Parse(texts[name], formula.Scope{Parameters: m.FormulaNames(), Dim: 3, FirstDraw: (field + 1) * formula.MaxLength})
		if err != nil {
			return nil, fmt.Errorf("start %s=%w", names[field], err)
		}
		starts[field] = &startFormula{texts[name], world.withNumbers(tree, m.Values)}
	}
	return starts, nil
}

func startTwice(name string) error { return usage.Errorf("start %s is set twice: keep one", name) }

// checkAxes refuses a coordinate that the lattice lacks.
func checkAxes(tree *formula.Node, dim int) error {
	for axis := formula.X + formula.Op(dim); axis <= formula.Z; axis++ {
		if tree.Uses(axis) {
			return usage.Errorf("a %dD lattice has no %v: use --dim %d, or take %[2]v out", dim, axis, axis-formula.X+1)
		}
	}
	return nil
}

// UsesPlace reports whether x, y or z stands in a model's equations or in their start.
func UsesPlace(rules Rules) bool {
	own, _ := rules.(Equations) // Other rules have no slopes.
	return slices.ContainsFunc(own.Slopes, (*formula.Node).UsesPlace) ||
		slices.ContainsFunc(WorldOf(rules).starts, func(start *startFormula) bool { return start != nil && start.tree.UsesPlace() })
}

// formulaStart takes some fields from their formulas, and the others from a start without any.
type formulaStart struct {
	rules  Rules
	array  lattice.Array
	grid   formula.Grid
	others lattice.Source
}

// withFormulas returns others if no field has a formula. Numbers is what others was given.
func withFormulas(rules Rules, others lattice.Source, array lattice.Array, numbers map[string]float64, seed uint64) (lattice.Source, error) {
	starts := WorldOf(rules).starts
	if starts == nil {
		return others, nil
	}
	for _, name := range slices.Sorted(maps.Keys(numbers)) {
		if field, err := find("", name, rules.Columns()); err == nil && starts[field] != nil {
			return nil, startTwice(rules.Columns()[field])
		}
	}
	for field, start := range starts {
		if start == nil {
			continue
		}
		if err := checkAxes(start.tree, len(array.Shape)); err != nil {
			return nil, fmt.Errorf("start %s=%.60q: %w", rules.Columns()[field], start.text, err)
		}
	}
	return formulaStart{rules, array, formula.Grid{Shape: array.Shape, Seed: seed}, others}, nil
}

func (s formulaStart) OnThreads(threads int) lattice.Source {
	if threaded, ok := s.others.(Threaded); ok {
		s.others = threaded.OnThreads(threads)
	}
	s.grid.Threads = threads
	return s
}

func (s formulaStart) Read(first int, dst []byte) (err error) {
	size, sites := s.array.Element.Size(), s.array.Shape.Sites()
	for len(dst) > 0 && err == nil {
		field, site := first/sites, first%sites
		count := min(len(dst)/size, sites-site)
		if WorldOf(s.rules).starts[field] == nil {
			err = s.others.Read(first, dst[:count*size])
		} else {
			err = s.readField(field, lattice.Span{First: site, End: site + count}, dst)
		}
		first, dst = first+count, dst[count*size:]
	}
	return err
}

// readField gives the outside zeros, since a formula need not have a value there.
func (s formulaStart) readField(field int, sites lattice.Span, dst []byte) error {
	world, kinds := WorldOf(s.rules), make([]byte, sites.Len())
	start, used := world.starts[field], []int{0}
	if world.GoesByKind(start.tree) {
		used = world.UsedKinds()
	}
	if len(used) > 1 || world.Landscape.HasOutside() {
		world.Landscape.Read(sites.First, kinds)
	}
	for _, kind := range used {
		err := s.grid.Evaluate(world.OnKind(start.tree, kind), sites, func(first int, values []float64) error {
			for i, value := range values {
				at := first + i - sites.First
				if kinds[at] == landscape.Outside {
					value = 0
				} else if len(used) > 1 && int(kinds[at]) != kind {
					continue
				}
				if err := s.rules.CheckValue(field, value); err != nil {
					return fmt.Errorf("start %s=%.60q, at %s: %w", s.rules.Columns()[field], start.text, s.grid.Where(first+i, world.Spacing()), err)
				}
				s.array.Element.Put(dst, at, value)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
