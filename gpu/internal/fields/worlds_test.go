package fields

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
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

func TestALandscapeTakesSplitAndAByteASite(t *testing.T) {
	info, p := opengl.Info{Limits: opengl.Limits{BlockBytes: leastBlock, Blocks: 8}}, defaultProblem(64, 64)
	slab := slabOf(t, p.In(stenciltest.World{Edges: "closed"}))
	if _, err := Prepare(slab, info, backend.Fused); !usage.Is(err) || !strings.Contains(err.Error(), "--dispatch split") {
		t.Errorf("fused: got %v", err)
	}
	if plan := must(Prepare(slab, info, backend.Timed)); plan.way != backend.Split || plan.reason == "" || plan.Bytes()/p.Shape.Sites() != 25 {
		t.Errorf("auto: got %s, because %q, in %d bytes", plan.way, plan.reason, plan.Bytes())
	}
}

func TestTheHostDrawsAStartThatHasAnOutside(t *testing.T) {
	e := engineOf(t, defaultProblem(12).In(stenciltest.World{Landscape: "-(x == 5)"}), opener(t, 0))
	if err := e.Reset(nil, 1); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("got %v", err)
	}
}

// BenchmarkWorlds compares some worlds with the uniform torus. Those that cannot be fused are always split.
func BenchmarkWorlds(b *testing.B) {
	p := defaultProblem(128, 128)
	p.Rules.Capacity, p.Steps = math.Inf(1), 4
	for _, way := range bothWays {
		b.Run(string(way), func(b *testing.B) {
			stenciltest.CompareWorlds(b, p, func(slab stencil.Slab) (lattice.Engine, error) {
				if slab.Tagged() {
					return openerOn(opengltest.Info(b), backend.Split, nil)(slab)
				}
				return openerOn(opengltest.Info(b), way, nil)(slab)
			})
		})
	}
}
