package fields

import (
	"math"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/scheme/stencil/stenciltest"
)

const (
	// cacheShare is a multiprocessor's share of a large card's cache.
	cacheShare = 384 << 10
	// The largest storage blocks of some drivers, and of others.
	leastBlock, mostBlock = 128 << 20, 1<<31 - opengl.Alignment
)

// idle returns the device with shaders that do nothing. The driver gets the same dispatches.
func idle(info opengl.Info) opengl.Info {
	info.Instrument.Rewrite = func(source string) (string, error) {
		return strings.Replace(source, "void main(", "void unused(", 1) + "void main() {}\n", nil
	}
	return info
}

// workOf returns the work of so many steps and a sample.
func workOf(t *testing.T, e *engine, steps int64, row []float64) opengl.Work {
	t.Helper()
	before := e.Work()
	if _, err := e.Advance(steps, [][]float64{row}); err != nil {
		t.Fatal(err)
	}
	return e.Work().Since(before)
}

func TestAUnitOfTimeTakesFewDispatches(t *testing.T) {
	for _, c := range []struct {
		problem stenciltest.Problem
		most    int64
	}{{defaultProblem(4096), 4}, {defaultProblem(512, 512), 12}, {defaultProblem(128, 128, 128), 22}, {defaultProblem(200, 72, 104), 22}} {
		e := engineOf(t, c.problem, openerOn(idle(opengltest.Info(t)), backend.Fused, nil))
		// The second unit has a further sum, for the check of rounding.
		for _, first := range []int64{0, model.RoundingEvery - 4} {
			e.Step = first
			if work := workOf(t, e, 20, make([]float64, 2)); work.Dispatches < 2 || work.Dispatches > c.most || work.Reads != 1 {
				t.Errorf("%v from step %d: %+v", c.problem.Shape, first, work)
			}
		}
	}
}

func TestLargeLatticesFillACardWithShortWorkGroups(t *testing.T) {
	// At 10¹⁰ instructions a second, which is slow for a multiprocessor, this takes 0.1 s.
	const mostInstructions = 1e9
	stenciltest.Each([]lattice.Shape{{1 << 33}, {32768, 32768}, {3, 1 << 28}, {1024, 1024, 1024}, {999, 1001, 1003}, {4, 1 << 20, 256}}, func(p stenciltest.Problem) {
		slab := slabOf(t, p)
		for _, block := range []int{leastBlock, mostBlock} {
			tiling := layoutOf(&slab, opengl.Limits{BlockBytes: block}).best()
			if groups := tiling.groups(tiling.sides[2]); !tiling.fits() || tiling.invocations() > 1024 || groups < multiprocessors ||
				tiling.invocationCost()*tiling.invocations() > mostInstructions {
				t.Errorf("%v in %d bits: %d work groups of %+v", p.Shape, p.Numerics.Precision, groups, tiling)
			}
		}
	})
}

// 1024³ itself takes 17 GB. This traces its tiles on a lattice of the same cross-section, which is two
// chunks of whole tiles. So no work group meets a slice twice.
func TestAStepOf1024CubedMovesAtMost28BytesASite(t *testing.T) {
	for _, p := range []stenciltest.Problem{
		defaultProblem(1024, 1024, 1024),
		stenciltest.New(lattice.Shape{1024, 1024, 1024}, model.Laplacian, model.Euler, 32),
		stenciltest.New(lattice.Shape{1024, 1024, 1024}, model.Inclusive, model.RK4, 32),
	} {
		whole, traced := slabOf(t, p), map[[3]int]bool{}
		for _, block := range []int{leastBlock, mostBlock} {
			chosen := layoutOf(&whole, opengl.Limits{BlockBytes: block}).best()
			if traced[chosen.interior] {
				continue
			}
			traced[chosen.interior] = true
			thickness := chosen.interior[2] * (16 / chosen.interior[2])
			p.Shape = lattice.Shape{1024, 1024, 2 * thickness}
			tracer := &opengltest.Tracer{CacheBytes: cacheShare}
			info := tracer.On(opengltest.Info(t).WithBlockLimit(thickness * 2 * whole.SliceBytes()))
			e := engineOf(t, p, openerOn(info, backend.Fused, func(layout) tiling { return chosen }))
			tracer.Dispatches = nil // the warm-up
			workOf(t, e, int64(chosen.steps), nil)
			_ = e.Close()
			if tracer.Err != nil {
				t.Fatal(tracer.Err)
			}
			// The traced work group has a full tile. Those at the far ends of 1024³ do not, and count as if they had.
			bytes := float64(tracer.Dispatches[0].GroupBytes*chosen.groups(chosen.sides[2])) / float64(chosen.steps*1024*1024*chosen.sides[2])
			t.Logf("%s, coupling %d, tiles of %v: %.1f bytes a site and step", p.Numerics.Method, p.Rules.Coupling, chosen.interior, bytes)
			if bytes < 16/float64(chosen.steps) || bytes > 28 {
				t.Fail()
			}
		}
	}
}

func TestReckonedBytesAreThoseOfTheTracer(t *testing.T) {
	for _, c := range []struct {
		problem stenciltest.Problem
		way     backend.Dispatch
		tiles   tiles
	}{
		// In 1D a work group of split finds its neighbours in its own cache, as it does on a card in all dimensions.
		{defaultProblem(1 << 16), backend.Split, nil},
		{stenciltest.New(lattice.Shape{1 << 16}, model.Inclusive, model.Euler, 64), backend.Split, nil},
		{stenciltest.New(lattice.Shape{1 << 16}, model.Laplacian, model.Euler, 32), backend.Fused, resident(1, 1, 512, 20)},
		{defaultProblem(512, 512), backend.Fused, nil},
		{stenciltest.New(lattice.Shape{63, 40, 32}, model.Laplacian, model.Euler, 64), backend.Fused, wavefront(21, 20, 8)},
	} {
		tracer := &opengltest.Tracer{CacheBytes: cacheShare}
		e := engineOf(t, c.problem, openerOn(tracer.On(opengltest.Info(t)), c.way, c.tiles))
		tracer.Dispatches = nil // the warm-up
		e.Step = model.UnderflowEvery - 1
		reckoned := workOf(t, e, 3, make([]float64, 2)).Bytes
		if tracer.Err != nil || !(math.Abs(float64(reckoned)/float64(tracer.Bytes())-1) < 0.05) {
			t.Errorf("%v, %s: reckoned %d bytes and traced %d; %v", c.problem.Shape, c.way, reckoned, tracer.Bytes(), tracer.Err)
		}
	}
}
