package fields

import (
	"math"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/cpu"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
	"github.com/lotka-sim/lotka/internal/scheme/stencil/stenciltest"
)

// smallBlock just holds one sample's totals in 64 bits.
const smallBlock = 2304

func opener(t *testing.T, blockLimit int) stenciltest.Opener {
	info := opengltest.Info(t).WithBlockLimit(blockLimit)
	return func(slab stencil.Slab) (lattice.Engine, error) { return New(slab, info) }
}

func TestFollowsTheReference(t *testing.T) {
	check := func(p stenciltest.Problem) {
		if d := p.Solve(t, 1, opener(t, 0)).Distance(p.Solve(t, 1, stenciltest.Reference)); !(d <= p.Tolerance()) {
			t.Errorf("%+v: %g from the reference", p, d)
		}
	}
	stenciltest.Each([]lattice.Shape{{11, 7, 13}}, check)
	for _, shape := range []lattice.Shape{{1}, {700}, {2, 1}, {37, 20}, {1, 2, 1}} {
		check(stenciltest.New(shape, model.Laplacian, model.RK4, 32))
	}
	check(stenciltest.New(lattice.Shape{700}, model.Inclusive, model.RK4, 64))
}

func TestBlocksAndRanksChangeNothing(t *testing.T) {
	for _, p := range []stenciltest.Problem{
		stenciltest.New(lattice.Shape{11, 7, 13}, model.Laplacian, model.RK4, 32),
		stenciltest.New(lattice.Shape{11, 7, 13}, model.Laplacian, model.Euler, 64),
		stenciltest.New(lattice.Shape{37, 20}, model.Laplacian, model.RK4, 32),
		stenciltest.New(lattice.Shape{700}, model.Inclusive, model.RK4, 64),
	} {
		whole := p.Solve(t, 1, opener(t, 0))
		for ranks := 1; ranks <= 3; ranks++ {
			if d := whole.Distance(p.Solve(t, ranks, opener(t, smallBlock))); d != 0 {
				t.Errorf("%+v on %d ranks is off by %g", p, ranks, d)
			}
		}
	}
}

func TestMeansAreExact(t *testing.T) { stenciltest.MeansAreExact(t, opener(t, 0)) }

func TestDenormalsVanish(t *testing.T) { stenciltest.DenormalsVanish(t, opener(t, 0)) }

func onCPU(s stencil.Slab) (lattice.Engine, error) {
	plan, err := backend.Prepare(cpu.New(cpu.Options{}), backend.Request{Model: &model.Model{Rules: s.Rules}, Shape: s.Array.Shape, Numerics: s.Numerics})
	if err != nil {
		return nil, err
	}
	return plan.Open()
}

func TestSameBitsAsTheCPUNearUnderflow(t *testing.T) {
	stenciltest.SameBitsNearUnderflow(t, []lattice.Shape{{11, 7, 13}}, opener(t, 0), onCPU)
}

func TestVerdictsAreThoseOfTheCPU(t *testing.T) {
	for _, v := range stenciltest.Verdicts() {
		// A device in software is slow, and more so on ranks.
		if v.Want == "" && v.Steps > 500 {
			continue
		}
		want, ranks := v.Check(t, 1, onCPU), 1
		if v.Steps < 30 {
			ranks = 3
		}
		if got := v.Check(t, ranks, opener(t, smallBlock)); got != want {
			t.Errorf("%s: got %q, want %q", v.Name, got, want)
		}
	}
}

func slabOf(t *testing.T, p stenciltest.Problem) stencil.Slab {
	t.Helper()
	slab, err := stencil.NewSlab(p.Rules, p.Shape, p.Numerics, nil)
	if err != nil {
		t.Fatal(err)
	}
	return slab
}

// Prey alone grow by a quarter in each step, and overflow in a later batch of samples than the first.
func TestOverflowStopsAtItsRow(t *testing.T) {
	p := stenciltest.New(lattice.Shape{1}, model.Laplacian, model.Euler, 32)
	p.Rules = model.Hawick{Growth: 5, Capacity: math.Inf(1)}
	e, err := opener(t, 0)(slabOf(t, p))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = e.Close() })
	start := lattice.NewDense(p.Array())
	start.Element.Put(start.Data, 0, 0x1p-100)
	if err := e.Write(0, start.Data); err != nil {
		t.Fatal(err)
	}
	rows := make([][]float64, 800)
	rows[300] = make([]float64, 2)
	filled, err := e.Advance(1, rows)
	// The Laplacian doubles the value, so the step after it passes 2^127 is the first to fail.
	if want := int(math.Ceil(227 / math.Log2(1.25))); filled != want || err == nil || !strings.Contains(err.Error(), "t = 35.35:") {
		t.Errorf("%d rows, want %d; error %v", filled, want, err)
	}
	if want := 0x1p-100 * math.Pow(1.25, 301); math.Abs(rows[300][0]/want-1) > 1e-5 {
		t.Errorf("row 300 is %v, want %v", rows[300][0], want)
	}
}

func TestRefusesASliceBeyondABlock(t *testing.T) {
	_, err := opener(t, smallBlock)(slabOf(t, stenciltest.New(lattice.Shape{300, 2}, model.Laplacian, model.RK4, 32)))
	if !usage.Is(err) || !strings.Contains(err.Error(), "longest side last") {
		t.Errorf("got %v", err)
	}
}

func TestShadersAreStandardGLSL(t *testing.T) {
	for _, precision := range []int{32, 64} {
		opengltest.Lint(t, sumFormatOf(precision).source())
		for _, coupling := range []model.Coupling{model.Laplacian, model.Inclusive} {
			slab := slabOf(t, stenciltest.New(lattice.Shape{5, 6, 7}, coupling, model.RK4, precision))
			for i, p := range append(passesOf(slab.Scheme), pass{kind: stalled}) {
				opengltest.Lint(t, p.kind.source(&slab, i == 0))
			}
		}
	}
}
