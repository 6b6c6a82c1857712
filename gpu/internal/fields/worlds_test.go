package fields

import (
	"errors"
	"math"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/scheme/stencil/stenciltest"
)

func TestWorldsGiveTheBitsOfTheCPU(t *testing.T) {
	const (
		laplacian, inclusive, exclusive = model.Laplacian, model.Inclusive, model.Exclusive
		rk4, euler                      = model.RK4, model.Euler
		split, fused                    = backend.Split, backend.Fused
	)
	for _, c := range []struct {
		name         string
		problem      stenciltest.Problem
		block, ranks int
		way          backend.Dispatch
		tiles        tiles
	}{
		{"a closed box thinner than a halo", stenciltest.New(lattice.Shape{5, 1, 2}, laplacian, euler, 64).Patchy(2, 7), 0, 1, split, nil},
		{"a box in chunks on ranks", stenciltest.New(lattice.Shape{13, 11, 13}, laplacian, rk4, 32).Patchy(3, 6).Forced(), smallBlock, 2, split, nil},
		{"a closed line in chunks", stenciltest.New(lattice.Shape{701}, inclusive, euler, 64).Patchy(16, 1).Forced(), smallBlock, 1, split, nil},
		{"rows in thin slabs", stenciltest.New(lattice.Shape{37, 4}, exclusive, euler, 32).Patchy(1, 1), 0, 3, split, nil},
		{"fixed edges and kinds in many steps at once", stenciltest.New(lattice.Shape{9, 14}, laplacian, rk4, 32).Patchy(3, 3).Fixed().Forced(), 0, 1, fused, resident(9, 1, 4, 2)},
		{"closed edges in a wavefront, in chunks on ranks", stenciltest.New(lattice.Shape{13, 11, 13}, laplacian, euler, 32).Patchy(2, 7), smallBlock, 2, fused, wavefront(8, 4, 4)},
		{"forcing in many steps at once", stenciltest.New(lattice.Shape{7, 5}, laplacian, rk4, 64).Forced(), smallBlock, 1, fused, resident(7, 1, 5, 2)},
		{"forcing in a wavefront", stenciltest.New(lattice.Shape{11, 7, 5}, laplacian, euler, 32).Forced(), 0, 1, fused, wavefront(8, 4, 4)},
	} {
		if !hasTheBitsOfTheCPU(t, c.problem, c.ranks, openerOn(opengltest.Info(t).WithBlockLimit(c.block), c.way, c.tiles)) {
			t.Errorf("%s: other bits", c.name)
		}
	}
}

// The whole run outlasts a table, and the resumed one begins within it.
func TestAForcedRunResumes(t *testing.T) {
	stenciltest.Resumes(t, defaultProblem(12), openerOn(opengltest.Info(t), backend.Fused, nil))
}

func TestALandscapeTakesAByteASite(t *testing.T) {
	info, p := opengl.Info{Limits: opengl.Limits{BlockBytes: leastBlock, Blocks: 8}}, defaultProblem(64, 64)
	if plan := must(Prepare(slabOf(t, p.In(stenciltest.World{Edges: "closed"})), info, backend.Split)); plan.Bytes()/p.Shape.Sites() != 25 {
		t.Errorf("got %d bytes", plan.Bytes())
	}
}

func TestTheHostDrawsAStartThatHasAnOutside(t *testing.T) {
	e := engineOf(t, defaultProblem(12).In(stenciltest.World{Landscape: "-(x == 5)"}), opener(t, 0))
	if err := e.Reset(nil, 1); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("got %v", err)
	}
}

// BenchmarkWorlds compares some worlds with the uniform torus.
func BenchmarkWorlds(b *testing.B) {
	p := defaultProblem(128, 128)
	p.Rules.Capacity, p.Steps = math.Inf(1), 4
	for _, way := range bothWays {
		b.Run(string(way), func(b *testing.B) {
			stenciltest.CompareWorlds(b, p, openerOn(opengltest.Info(b), way, nil))
		})
	}
}
