package landscape

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// parse takes a nil formula for a parameter that is not one fixed number.
func parse(text string, dim int, parameters map[string]*formula.Node) (*formula.Node, error) {
	tree, err := formula.Parse(text, formula.Scope{Parameters: slices.Sorted(maps.Keys(parameters)), Dim: dim})
	if err != nil {
		return nil, fmt.Errorf("landscape %w", err)
	}
	for _, name := range tree.Parameters() {
		if parameters[name] == nil {
			return nil, usage.Errorf("landscape %.60q uses %s, which is not one fixed number: use a parameter that is", text, name)
		}
	}
	return tree.Substitute(func(name string) *formula.Node { return parameters[name] }), nil
}

// KindOf returns the kind that a number stands for.
func KindOf(value float64) (byte, error) {
	if kind, valid := kindOf(value); valid {
		return kind, nil
	}
	return 0, usage.Errorf("%v is not a kind: give whole numbers from 0 to %d, or a negative one for the outside", value, MaxKinds-1)
}

func kindOf(value float64) (kind byte, valid bool) {
	if value < 0 {
		return Outside, true
	}
	return byte(int(value)), value < MaxKinds && float64(int(value)) == value
}

// evaluate fills dst with the formula's kinds on a lattice, on all cores.
func (l *Landscape) evaluate(shape lattice.Shape, first int, dst []byte) error {
	grid := formula.Grid{Shape: shape, Seed: l.Seed}
	return grid.Evaluate(l.tree, lattice.Span{First: first, End: first + len(dst)}, func(site int, values []float64) error {
		kinds := dst[site-first:][:len(values)]
		for i, value := range values {
			var valid bool
			if kinds[i], valid = kindOf(value); !valid {
				_, cause := KindOf(value)
				return usage.Errorf("landscape %.60q, at %s: %w, as floor() and comparisons do", l.Formula, grid.Where(site+i, cmp.Or(l.Spacing, 1)), cause)
			}
		}
		return nil
	})
}

// count returns Spec.Counts. It leaves out the axes along which a formula does not change.
func (l *Landscape) count() ([]int, error) {
	var counts [256]int
	if l.tree == nil {
		for _, kind := range l.Map.Kinds {
			counts[kind]++
		}
		return upToHighest(counts), nil
	}
	shape := slices.Clone(l.Shape)
	for axis := range shape {
		if !l.tree.Uses(formula.X+formula.Op(axis), formula.Random) {
			shape[axis] = 1
		}
	}
	all, copies := lattice.Span{End: shape.Sites()}, l.Shape.Sites()/shape.Sites()
	kinds := make([]byte, min(all.End, 1<<22))
	for piece := range all.Pieces(len(kinds)) {
		if err := l.evaluate(shape, piece.First, kinds[:piece.Len()]); err != nil {
			return nil, err
		}
		for _, kind := range kinds[:piece.Len()] {
			counts[kind] += copies
		}
	}
	return upToHighest(counts), nil
}

func upToHighest(counts [256]int) []int {
	kinds := MaxKinds
	for kinds > 0 && counts[kinds-1] == 0 {
		kinds--
	}
	return slices.Clone(counts[:kinds])
}
