package fields

import (
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/scheme/stencil/stenciltest"
)

// A driver may round a quotient or a root otherwise than the cpu, so these compare with the reference.
func TestOwnEquationsFollowTheReference(t *testing.T) {
	systems, own := stenciltest.Systems(), stenciltest.NewOwn
	for _, c := range []struct {
		name         string
		problem      stenciltest.Problem
		block, ranks int
		way          backend.Dispatch
		tiles        tiles
	}{
		{"maps in a wavefront, in chunks on ranks", own(lattice.Shape{13, 5, 19}, model.RK4, 32, systems[0]...).Patchy(2, 5).Fixed(), 10 << 10, 2, backend.Fused, wavefront(8, 4, 4)},
		{"coordinates in many steps at once", own(lattice.Shape{90}, model.Euler, 64, systems[4]...), 0, 1, backend.Fused, resident(1, 1, 32, 2)},
		{"every function, in chunks", own(lattice.Shape{21, 17}, model.Euler, 64, systems[1]...).Patchy(5, 2), smallBlock, 1, backend.Split, nil},
		{"eight fields on ranks", own(lattice.Shape{7, 9}, model.Euler, 32, systems[3]...), 0, 2, backend.Fused, nil},
	} {
		got := c.problem.Solve(t, c.ranks, openerOn(opengltest.Info(t).WithBlockLimit(c.block), c.way, c.tiles))
		if d := got.Distance(c.problem.Solve(t, 1, stenciltest.Reference)); !(d <= c.problem.Tolerance()) {
			t.Errorf("%s: off by %g", c.name, d)
		}
	}
}

func TestFunctionsAreThoseOfPackageMath(t *testing.T) {
	for _, precision := range []int{32, 64} {
		stenciltest.FunctionsAreRight(t, precision, openerOn(opengltest.Info(t), backend.Split, nil))
	}
}

func TestABlowupNamesItsField(t *testing.T) {
	for _, v := range stenciltest.Blowups(lattice.Shape{3, 16}, 32) {
		v.Check(t, 1, openerOn(opengltest.Info(t), backend.Fused, resident(3, 1, 16, 4)))
	}
}

func TestFieldsThatFitNoTileTakeSplit(t *testing.T) {
	info := opengl.Info{Limits: opengl.Limits{BlockBytes: leastBlock, Blocks: 8}}
	slab := slabOf(t, stenciltest.NewOwn(lattice.Cube(3, 64), model.RK4, 64, stenciltest.Systems()[3]...))
	if _, err := Prepare(slab, info, backend.Fused); !usage.Is(err) || !strings.Contains(err.Error(), "--dispatch split") {
		t.Errorf("fused: got %v", err)
	}
	if plan := must(Prepare(slab, info, backend.Timed)); plan.way != backend.Split || plan.reason == "" {
		t.Errorf("auto: got %s, because %q", plan.way, plan.reason)
	}
}
