package sites

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/lattice/ringtest"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard/tiletest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func schemeOf(rules model.SiteRules, shape lattice.Shape, lanes ...int) *checkerboard.Scheme {
	scheme := must(checkerboard.New(rules, shape, model.Numerics{Dt: model.DefaultDt}))
	for axis, count := range lanes {
		scheme.Fold(axis, count)
	}
	return scheme
}

func openEngine(t *testing.T, scheme *checkerboard.Scheme, info opengl.Info, ring lattice.Ring) *engine {
	t.Helper()
	opened := must(must(Prepare(scheme, info, ring, backend.Split)).Open())
	t.Cleanup(func() { _ = opened.Close() })
	return opened.(*engine)
}

// decay returns a model with the states s0, s1 and so on, which start in equal shares.
func decay(states int) model.SiteRules {
	source := model.Source{Name: "decay", Reactions: []string{"s1 -> s0 @ 1"}}
	for state := range states {
		source.States = append(source.States, fmt.Sprint("s", state))
	}
	return must(must(source.Define()).With(nil)).Rules.(model.SiteRules)
}

// checkStart compares the sites that an engine holds with the host's start.
func checkStart(t *testing.T, e *engine, densities map[string]float64, seed uint64) {
	t.Helper()
	must(0, e.Reset(densities, seed))
	l, rules := e.scheme.Layout, e.scheme.Rules
	start := must(rules.Start(rules.Array(l.Shape, model.Numerics{}), densities, seed))
	last := l.Dim() - 1
	cellSites, runs := checkerboard.CellSide*l.Shape.Sites()/l.Shape[last], [][2]int{{0, l.Shape.Sites()}}
	if e.ring != nil {
		runs = nil
		for lane := range l.Lanes[last] {
			runs = append(runs, [2]int{cellSites * l.Cell(last, lane, e.first), cellSites * l.Cell(last, lane, e.end)})
		}
	}
	for _, run := range runs {
		got, want := make([]byte, run[1]-run[0]), make([]byte, run[1]-run[0])
		must(0, e.Read(run[0], got))
		if must(0, start.Read(run[0], want)); !bytes.Equal(got, want) {
			t.Fatalf("%v folded %v, in %d chunks, with %v: the sites from %d differ from the host's", l.Shape, l.Lanes, len(e.chunks), densities, run[0])
		}
	}
}

func TestTheStartIsTheHostsInEveryFolding(t *testing.T) {
	count := 0
	for _, trial := range tiletest.EdgeCases(t, func(int) model.SiteRules { count++; return decay([]int{3, 7, 2}[count%3]) }) {
		opengltest.Lint(t, shaderSource(startDrawShader, trial.Layout))
		opengltest.Lint(t, shaderSource(startFoldShader, trial.Layout))
		checkStart(t, openEngine(t, trial.Scheme, opengltest.Info(t), nil), nil, tiletest.Seed)
	}
}

// The scratch holds a few lines, then a few lanes of a line, and then part of a lane.
func TestTheStartIsTheHostsInEveryPieceChunkAndRank(t *testing.T) {
	for _, c := range []struct {
		shape lattice.Shape
		lanes []int
	}{
		{lattice.Shape{36, 24, 72}, []int{9, 3, 3}}, {lattice.Shape{36, 28, 64}, []int{4, 3, 3}},
		{lattice.Shape{140, 480}, []int{35, 20}}, {lattice.Shape{300, 452}, []int{35, 20}},
		{lattice.Shape{4 * 7 * 1001}, []int{1001}}, {lattice.Shape{4 * (7*1001 - 500)}, []int{1001}},
		{lattice.Shape{4 * 1201 * 3}, []int{3}}, {lattice.Shape{4 * (1201*3 - 2)}, []int{3}},
		{lattice.Shape{4 * (1023*4 - 2)}, []int{4}}, // The scratch holds a short lane, but not a long one.
	} {
		scheme := schemeOf(decay(2), c.shape, c.lanes...)
		info := opengltest.Info(t).WithBlockLimit(8 * scheme.SheetWords())
		densities := map[string]float64{"s1": 0.3}
		checkStart(t, openEngine(t, scheme, info, nil), densities, 1)
		checkStart(t, openEngine(t, scheme, info, ringtest.Alone(1, 3)), densities, 2)
	}
}

func TestTheStartIsTheHostsForAnyDensitiesAndAfterSteps(t *testing.T) {
	e := openEngine(t, schemeOf(decay(8), lattice.Shape{260, 132}), opengltest.Info(t), nil)
	r := rand.New(rand.NewPCG(5, 5))
	for seed, densities := range []map[string]float64{
		nil, {"s0": 1}, {"s7": 1}, {"s3": 1 - 1e-4}, {"s0": 0.25, "s1": 0, "s2": 0, "s7": 0},
		{"s0": 0.3, "s1": 1e-3, "s2": 1e-3, "s3": 1e-13, "s7": 1e-3}, {"s0": r.Float64() / 2, "s4": r.Float64() / 2},
	} {
		checkStart(t, e, densities, uint64(seed))
		must(e.Advance(1, [][]float64{nil}))
		must(0, e.Write(0, make([]byte, e.scheme.Shape.Sites())))
	}
	if checkStart(t, e, nil, 1); e.Updates() != 0 {
		t.Errorf("%v updates since the start", e.Updates())
	}
}

func TestARankDrawsOnlyItsPartOfAHugeLattice(t *testing.T) {
	for _, shape := range []lattice.Shape{{2048, 2048, 2048}, {1 << 14, 1 << 19}} {
		scheme := schemeOf(decay(3), shape)
		e := openEngine(t, scheme, opengltest.Info(t), ringtest.Alone(scheme.Slabs()-1, scheme.Slabs()))
		before := e.Work()
		checkStart(t, e, nil, tiletest.Seed)
		if work := e.Work().Since(before); work.Dispatches > 4*int64(scheme.Lanes[len(shape)-1]) {
			t.Errorf("%v folded %v: %d dispatches", shape, scheme.Lanes, work.Dispatches)
		}
	}
}
