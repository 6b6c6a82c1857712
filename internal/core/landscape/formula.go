package landscape

import (
	"cmp"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"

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
	const fewestSites = 1 << 16
	failures := make([]error, min(runtime.GOMAXPROCS(0), 1+len(dst)/fewestSites))
	var group sync.WaitGroup
	for i := range failures {
		from, to := lattice.Split(len(dst), i, len(failures))
		group.Go(func() { failures[i] = l.evaluateRows(shape, first+from, dst[from:to]) })
	}
	group.Wait()
	return cmp.Or(failures...)
}

func (l *Landscape) evaluateRows(shape lattice.Shape, site int, dst []byte) error {
	var (
		evaluator formula.RowEvaluator
		room      [512]float64
	)
	for len(dst) > 0 {
		values := room[:min(len(room), len(dst), shape[0]-site%shape[0])]
		evaluator.Evaluate(l.tree, l.pointOf(shape, site), values)
		for i, value := range values {
			var valid bool
			if dst[i], valid = kindOf(value); !valid {
				return l.refuse(l.pointOf(shape, site+i), value)
			}
		}
		site, dst = site+len(values), dst[len(values):]
	}
	return nil
}

func (l *Landscape) pointOf(shape lattice.Shape, site int) formula.Point {
	sides := shape.Sides()
	place := [3]float64{float64(site % sides[0]), float64(site / sides[0] % sides[1]), float64(site / sides[0] / sides[1])}
	return formula.Point{Place: place, Seed: l.Seed, Site: site}
}

func (l *Landscape) refuse(at formula.Point, value float64) error {
	var place []string
	for axis := range l.Shape {
		place = append(place, fmt.Sprintf("%c = %.0f", "xyz"[axis], at.Place[axis]))
	}
	_, cause := KindOf(value)
	return usage.Errorf("landscape %.60q, at %s: %w, as floor() and comparisons do", l.Formula, strings.Join(place, ", "), cause)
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
