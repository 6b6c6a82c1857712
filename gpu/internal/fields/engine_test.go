package fields

import (
	"bytes"
	"math"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/cpu"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
	"github.com/lotka-sim/lotka/internal/scheme/stencil/stenciltest"
)

// smallBlock just holds one sample's totals in 64 bits.
const smallBlock = 2304

var bothWays = []backend.Dispatch{backend.Split, backend.Fused}

// tiles replaces the tiles that a plan has chosen, unless it is nil.
type tiles func(layout) tiling

func wavefront(x, y, z int) tiles {
	return func(l layout) tiling { return l.tile(true, [3]int{x, y, z}, 1) }
}

func resident(x, y, z, steps int) tiles {
	return func(l layout) tiling { return l.tile(false, [3]int{x, y, z}, steps) }
}

func openerOn(info opengl.Info, way backend.Dispatch, tiles tiles) stenciltest.Opener {
	return func(slab stencil.Slab) (lattice.Engine, error) {
		plan, err := Prepare(slab, info, way)
		if err != nil {
			return nil, err
		}
		if tiles != nil && way != backend.Split {
			plan.tiling = tiles(plan.tiling.layout)
		}
		return plan.Open()
	}
}

// opener opens the way that compiles sooner.
func opener(t *testing.T, blockLimit int) stenciltest.Opener {
	return openerOn(opengltest.Info(t).WithBlockLimit(blockLimit), backend.Split, nil)
}

func onCPU(s stencil.Slab) (lattice.Engine, error) {
	plan, err := backend.Prepare(cpu.New(cpu.Options{}), backend.Request{Model: &model.Model{Rules: s.Rules}, Shape: s.Array.Shape, Numerics: s.Numerics})
	if err != nil {
		return nil, err
	}
	return plan.Open()
}

func slabOf(t *testing.T, p stenciltest.Problem) stencil.Slab {
	t.Helper()
	slab, err := p.Slab(nil)
	if err != nil {
		t.Fatal(err)
	}
	return slab
}

func engineOf(t *testing.T, p stenciltest.Problem, open stenciltest.Opener) *engine {
	t.Helper()
	e, err := open(slabOf(t, p))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = e.Close() })
	return e.(*engine)
}

func hasTheBitsOfTheCPU(t *testing.T, p stenciltest.Problem, ranks int, open stenciltest.Opener) bool {
	t.Helper()
	want := p.Solve(t, 1, onCPU)
	got, err := p.Run(ranks, open)
	if err != nil {
		t.Log(err)
	}
	return err == nil && got.Rows == want.Rows && bytes.Equal(got.State.Data, want.State.Data)
}

func TestFollowsTheReference(t *testing.T) {
	stenciltest.Each([]lattice.Shape{{11, 7, 13}}, func(p stenciltest.Problem) {
		if d := p.Solve(t, 1, opener(t, 0)).Distance(p.Solve(t, 1, stenciltest.Reference)); !(d <= p.Tolerance()) {
			t.Errorf("%+v: %g from the reference", p, d)
		}
	})
}

func TestBothWaysGiveTheBitsOfTheCPUInBothOrders(t *testing.T) {
	const (
		laplacian, inclusive, exclusive = model.Laplacian, model.Inclusive, model.Exclusive
		rk4, euler                      = model.RK4, model.Euler
	)
	for _, c := range []struct {
		name         string
		problem      stenciltest.Problem
		block, ranks int
		tiles        tiles
	}{
		{"one site", stenciltest.New(lattice.Shape{1}, laplacian, rk4, 32), 0, 1, nil},
		{"a line in chunks", stenciltest.New(lattice.Shape{701}, inclusive, euler, 64), smallBlock, 1, nil},
		{"a line on ranks", stenciltest.New(lattice.Shape{701}, laplacian, rk4, 32), smallBlock, 2, nil},
		{"several sites an invocation", stenciltest.New(lattice.Shape{67, 45}, laplacian, rk4, 32), 0, 1, resident(32, 1, 32, 2)},
		{"a halo wider than the lattice", stenciltest.New(lattice.Shape{7, 5}, laplacian, euler, 64), 0, 1, resident(4, 1, 4, 10)},
		{"rows in chunks on ranks", stenciltest.New(lattice.Shape{37, 29}, exclusive, rk4, 32), smallBlock, 3, nil},
		{"a box in one tile", stenciltest.New(lattice.Shape{5, 2, 3}, laplacian, rk4, 64), 0, 1, nil},
		{"a box in many tiles", stenciltest.New(lattice.Shape{11, 7, 13}, inclusive, euler, 32), 0, 1, resident(4, 4, 4, 2)},
		{"a wavefront", stenciltest.New(lattice.Shape{37, 11, 19}, laplacian, rk4, 32), 0, 1, wavefront(32, 8, 16)},
		{"a wavefront in thin slabs", stenciltest.New(lattice.Shape{11, 1, 19}, laplacian, rk4, 64), 0, 4, wavefront(11, 1, 4)},
		{"a wavefront in chunks of one slice", stenciltest.New(lattice.Shape{17, 13, 21}, laplacian, rk4, 32), smallBlock, 2, wavefront(8, 8, 1)},
		{"a wavefront that averages", stenciltest.New(lattice.Shape{9, 7, 7}, exclusive, rk4, 64), smallBlock, 1, wavefront(4, 4, 2)},
		{"a wavefront of Euler's in slabs of one slice", stenciltest.New(lattice.Shape{11, 7, 5}, laplacian, euler, 32), 0, 4, wavefront(8, 4, 4)},
	} {
		// Split has no shared memory, and its invocations meet only in the sums.
		info := opengltest.Info(t).WithBlockLimit(c.block)
		if !hasTheBitsOfTheCPU(t, c.problem, c.ranks, openerOn(opengltest.Backwards(info), backend.Split, nil)) {
			t.Errorf("%s: split has other bits", c.name)
		}
		for order, info := range opengltest.BothOrders(info) {
			// Every rank compiles its shaders, which is slow.
			if c.ranks > 1 && order == 0 {
				continue
			}
			if !hasTheBitsOfTheCPU(t, c.problem, c.ranks, openerOn(info, backend.Fused, c.tiles)) {
				t.Errorf("%s: fused has other bits in order %d", c.name, order)
			}
		}
	}
}

func TestEveryBarrierIsNeeded(t *testing.T) {
	p := stenciltest.New(lattice.Shape{11, 7, 13}, model.Laplacian, model.Euler, 32)
	for file, tiles := range map[string]tiles{"resident": resident(4, 4, 4, 2), "wavefront": wavefront(8, 4, 8), "sum": wavefront(8, 4, 8)} {
		opengltest.NeedsEveryBarrier(t, "fields/"+file+".glsl", func(info opengl.Info) bool {
			return hasTheBitsOfTheCPU(t, p, 1, openerOn(info, backend.Fused, tiles))
		})
	}
}

func TestMeansAreExact(t *testing.T) { stenciltest.MeansAreExact(t, opener(t, 0)) }

func TestDenormalsVanish(t *testing.T) { stenciltest.DenormalsVanish(t, opener(t, 0)) }

func TestSameBitsAsTheCPUNearUnderflow(t *testing.T) {
	stenciltest.SameBitsNearUnderflow(t, []lattice.Shape{{11, 7, 13}}, false, opener(t, 0), onCPU)
	stenciltest.SameBitsNearUnderflow(t, []lattice.Shape{{301}}, false, openerOn(opengltest.Info(t), backend.Fused, nil), onCPU)
}

func TestZerosKeepTheSignsOfTheCPU(t *testing.T) {
	for _, coupling := range []model.Coupling{model.Laplacian, model.Exclusive} {
		p := stenciltest.New(lattice.Shape{11, 7, 13}, coupling, model.Euler, 32)
		p.Rules.Growth, p.Rules.Death, p.Rules.Diffusion, p.Steps = 0, 0, [2]float64{}, 1
		p = p.With(func(site int) (float64, float64) {
			return math.Copysign(0, float64(site%53-50)), math.Copysign(0, float64(site%89-86))
		})
		if !hasTheBitsOfTheCPU(t, p, 1, opener(t, 0)) {
			t.Errorf("coupling %d: other bits", coupling)
		}
	}
}

func TestVerdictsAreThoseOfTheCPU(t *testing.T) {
	info := opengltest.Info(t).WithBlockLimit(smallBlock)
	// Tiny prey give a warning in the first row, and huge ones overflow in the second.
	late := defaultProblem(12)
	late.Rules, late.Steps = model.Hawick{Growth: 1, Capacity: math.Inf(1)}, 40
	late = late.With(func(site int) (float64, float64) { return []float64{1e37, 1e-32}[site/6], 0 })
	for i, v := range append(stenciltest.Verdicts(), stenciltest.Verdict{Name: "an overflow after a warning", Problem: late, Want: `infinite by t = 2.85:`}) {
		// A device in software is slow, and more so on ranks.
		if v.Want == "" && v.Steps > 500 {
			continue
		}
		want := v.Check(t, 1, onCPU)
		check := func(ranks int, way backend.Dispatch, tiles tiles) {
			if got := v.Check(t, ranks, openerOn(info, way, tiles)); got != want {
				t.Errorf("%s, %s on %d ranks: got %q, want %q", v.Name, way, ranks, got, want)
			}
		}
		if slab := slabOf(t, v.Problem); !slab.Tagged() || opengltest.InTurn(i, 0, 3) {
			check(1, backend.Fused, nil)
		}
		if v.Steps >= 30 || v.World != nil {
			check(1, backend.Split, nil)
			continue
		}
		check(3, backend.Split, nil)
		if len(v.Shape) == 3 {
			check(3, backend.Fused, wavefront(3, 2, 4))
		}
	}
}

// Prey alone grow by a quarter in each step, and overflow in a later batch of samples than the first.
func TestOverflowStopsAtItsRow(t *testing.T) {
	p := stenciltest.New(lattice.Shape{1}, model.Laplacian, model.Euler, 32)
	p.Rules = model.Hawick{Growth: 5, Capacity: math.Inf(1)}
	e := engineOf(t, p, opener(t, 0))
	start := lattice.NewDense(p.Array())
	start.Element.Put(start.Data, 0, 0x1p-100)
	if err := e.Write(0, start.Data); err != nil {
		t.Fatal(err)
	}
	rows := make([][]float64, 800)
	for i := range rows {
		rows[i] = make([]float64, 2)
	}
	filled, err := e.Advance(1, rows)
	// The Laplacian doubles the value, so the step after it passes 2^127 is the first to fail.
	if want := int(math.Ceil(227 / math.Log2(1.25))); filled != want || err == nil || !strings.Contains(err.Error(), "t = 35.35:") {
		t.Errorf("%d rows, want %d; error %v", filled, want, err)
	}
	if want := 0x1p-100 * math.Pow(1.25, 301); math.Abs(rows[300][0]/want-1) > 1e-5 {
		t.Errorf("row 300 is %v, want %v", rows[300][0], want)
	}
}

func TestShadersAreStandardGLSL(t *testing.T) {
	limits := opengl.Limits{BlockBytes: smallBlock}
	for _, precision := range []int{32, 64} {
		opengltest.Lint(t, sumFormatOf(new(slabOf(t, stenciltest.New(lattice.Shape{4}, model.Laplacian, model.RK4, precision)))).source())
		for _, coupling := range []model.Coupling{model.Laplacian, model.Inclusive} {
			slab := slabOf(t, stenciltest.New(lattice.Shape{5, 6, 7}, coupling, model.RK4, precision))
			for _, source := range splitSources(&slab, limits, 0) {
				opengltest.Lint(t, source)
			}
			for _, tiles := range []tiles{wavefront(4, 4, 4), resident(4, 4, 4, 1)} {
				opengltest.Lint(t, fusedSource(&slab, tiles(layoutOf(&slab, limits))))
			}
		}
	}
	for i, equations := range stenciltest.Systems() {
		own := slabOf(t, stenciltest.NewOwn(lattice.Shape{5, 6}, model.RK4, 32<<(i%2), equations...).Patchy(2, 1))
		opengltest.Lint(t, splitSources(&own, limits, 0)[2])
	}
	patchy := slabOf(t, stenciltest.New(lattice.Shape{9, 8, 7}, model.Inclusive, model.RK4, 64).Patchy(2, 7))
	forced := slabOf(t, defaultProblem(50).Forced())
	for _, source := range append(splitSources(&patchy, limits, 0), fusedSource(&forced, layoutOf(&forced, limits).best())) {
		opengltest.Lint(t, source)
	}
}
