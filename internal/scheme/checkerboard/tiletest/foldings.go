package tiletest

import (
	"fmt"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

// EdgeCases returns trials with padding, every kind of rotation, and gaps along each axis. Besides those that
// the layout chooses itself, it forces foldings that otherwise only large lattices have.
func EdgeCases(t testing.TB, rules func(dim int) model.SiteRules) (trials []Trial) {
	t.Helper()
	for _, c := range []struct {
		shape lattice.Shape
		lanes []int
	}{
		{lattice.Cube(3, 4), nil}, {lattice.Cube(3, 12), nil}, {lattice.Cube(3, 36), nil}, {lattice.Shape{132, 20, 8}, nil},
		{lattice.Shape{32, 24, 40}, []int{4, 2, 2}}, {lattice.Shape{8, 12, 20}, []int{1, 1, 1}},
		{lattice.Shape{264, 124, 8}, []int{33, 31, 1}},
		{lattice.Shape{68, 20, 20}, []int{8, 3, 2}}, {lattice.Shape{28, 44, 52}, []int{3, 2, 3}}, {lattice.Shape{36, 52, 28}, []int{8, 13, 6}},
		{lattice.Cube(2, 4), nil}, {lattice.Cube(2, 100), nil}, {lattice.Shape{256, 48}, []int{32, 2}}, {lattice.Shape{268, 264}, nil},
		{lattice.Shape{140, 92}, []int{8, 4}}, {lattice.Shape{556, 28}, []int{40, 1}},
		{lattice.Shape{4}, nil}, {lattice.Shape{1000}, []int{50}}, {lattice.Shape{1004}, []int{37}}, {lattice.Shape{4 * 40009}, nil},
	} {
		// The race detector is slow, and needs only small lattices that have slabs for several threads.
		if testing.Short() && (c.lanes == nil || c.shape.Sites() > 1<<15) {
			continue
		}
		trial := NewTrial(t, rules(len(c.shape)), c.shape, model.DefaultDt)
		if c.lanes != nil {
			trial.Fold(c.lanes...)
		}
		trials = append(trials, trial)
	}
	return trials
}

// Fold gives the trial so many lanes along each axis.
func (trial *Trial) Fold(lanes ...int) {
	for axis, count := range lanes {
		trial.Layout.Fold(axis, count)
	}
	trial.Name += fmt.Sprint(", refolded ", lanes)
}

// Bundled returns a trial of some replicas on both sides of the border between two bundles.
func Bundled(t testing.TB, rules model.SiteRules, shape lattice.Shape, dt float64) Trial {
	t.Helper()
	size := checkerboard.BundleSize(checkerboard.WithMargins(rules, shape))
	if size == 1 {
		t.Fatalf("size %v has no bundles", shape)
	}
	return newTrial(t, rules, shape, dt, lattice.Span{First: 2*size - 35, End: 2*size + 3})
}

// BundleShapes has lattices with bundles of every size, with padding and with gaps.
func BundleShapes() []lattice.Shape {
	return []lattice.Shape{{4}, {100}, {256}, {1004}, {4, 4}, {20, 20}, {12, 28}, {32, 32}, {4, 4, 4}, {12, 12, 12}, {8, 4, 20}, {20, 12, 4}}
}
