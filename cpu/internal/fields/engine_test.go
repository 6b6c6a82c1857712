package fields

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lotka-sim/lotka/cpu/internal/x86"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
	"github.com/lotka-sim/lotka/internal/scheme/stencil/stenciltest"
)

func opener(set simd.Set, threads int, tuned tuning) stenciltest.Opener {
	return func(slab stencil.Slab) (lattice.Engine, error) {
		return poisonedEngine(newLayout(slab, threads, tuned), kernelsFor(set, slab.Array.Element.Size()))
	}
}

// poisonedEngine turns whatever a step reads without having written it into NaN.
func poisonedEngine(l *layout, k kernels) (lattice.Engine, error) {
	e, err := newEngine(l, k)
	if err != nil {
		return nil, err
	}
	for i := range e.memory.Bytes {
		e.memory.Bytes[i] = 0xff
	}
	e.readWorld()
	return e, nil
}

func tinyTuning() tuning {
	return tuning{rowBytes: [3]int{128, 128, 128}, planeBytes: 1536, bandBytes: 600, bandFronts: 3, blockSlices: 5, threadSites: 1}
}

func TestEveryKernelFollowsTheReference(t *testing.T) {
	shapes := []lattice.Shape{{1}, {2}, {7}, {2500}, {1, 1}, {3, 2}, {64, 9}, {1100, 3}, {1, 1, 1}, {2, 1, 3}, {32, 6, 5}, {19, 4, 7}}
	if testing.Short() {
		shapes = shapes[len(shapes)-1:]
	}
	check := func(p stenciltest.Problem) {
		plain := p.Solve(t, 1, opener(simd.None, 1, defaultTuning()))
		if d := plain.Distance(p.Solve(t, 1, stenciltest.Reference)); !(d <= p.Tolerance()) {
			t.Errorf("%+v: %g from the reference", p, d)
		}
		for _, set := range simd.Available() {
			open := func(slab stencil.Slab) (lattice.Engine, error) { return New(slab, Options{SIMD: set, Threads: 2}) }
			if d := plain.Distance(p.Solve(t, 1, open)); d != 0 {
				t.Errorf("%+v: %s is %g from plain Go", p, set, d)
			}
		}
	}
	world := stenciltest.Worlds()
	stenciltest.Each(shapes, func(p stenciltest.Problem) {
		check(p)
		check(world(p))
		p.Rules.Capacity = math.Inf(1)
		check(p)
	})
}

func TestTilesBlocksThreadsAndRanksChangeNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var shapes []lattice.Shape
	rounds := 6
	if testing.Short() {
		rounds = 1
	}
	for range rounds {
		side := func(most int) int { return 1 + random.IntN(most) }
		shapes = append(shapes, lattice.Shape{side(400)}, lattice.Shape{side(80), side(60)}, lattice.Shape{side(40), side(9), side(45)})
	}
	check := func(p stenciltest.Problem) {
		p.Steps = 1
		if random.IntN(2) == 0 {
			p.Rules.Capacity = math.Inf(1)
		}
		whole := p.Solve(t, 1, opener(simd.Available()[0], 1, defaultTuning()))
		thickest := max(1, p.Shape[len(p.Shape)-1]/stencil.NewScheme(p.Rules, len(p.Shape), p.Numerics).HaloWidth())
		for _, set := range simd.Available() {
			threads, ranks := 1+random.IntN(4), min(1+random.IntN(2)*random.IntN(5), thickest)
			if d := whole.Distance(p.Solve(t, ranks, opener(set, threads, tinyTuning()))); d != 0 {
				t.Errorf("%+v: %s on %d threads and %d ranks is off by %g", p, set, threads, ranks, d)
			}
		}
	}
	shapes = append(shapes, lattice.Shape{64, 32}, lattice.Shape{16, 7, 36})
	stenciltest.Each(shapes, check)
	world := stenciltest.Worlds()
	stenciltest.Each(shapes[len(shapes)-5:len(shapes)-1], func(p stenciltest.Problem) { check(world(p)) })
}

func TestBandsChangeNothing(t *testing.T) {
	for _, precision := range []int{32, 64} {
		for _, width := range []int{3, 13, 16, 20, 23, 32} {
			p := stenciltest.New(lattice.Shape{width, 7, 5}, model.Laplacian, model.RK4, precision)
			if p.Steps = 1; width > 20 {
				p = p.Patchy(3, width)
			}
			whole := p.Solve(t, 1, opener(simd.None, 1, defaultTuning()))
			// Plain Go stands in for AVX-512, whose vectors give the scratch another layout.
			wide := kernelsFor(simd.None, p.Array().Element.Size())
			wide.vector = 64
			for _, k := range []kernels{kernelsFor(simd.Available()[0], p.Array().Element.Size()), wide} {
				for _, cut := range [][2]int{{1, 1}, {1, 4}, {2, 3}, {3, 16}, {5, 2}, {7, 5}, {14, 16}} {
					banded := p.Solve(t, 1, func(slab stencil.Slab) (lattice.Engine, error) {
						l := newLayout(slab, 1, defaultTuning())
						l.bandRows, l.bandFronts = cut[0], cut[1]
						return poisonedEngine(l, k)
					})
					if d := whole.Distance(banded); d != 0 {
						t.Errorf("%v in %d bits, vectors of %d bytes: %d rows for %d fronts are off by %g", p.Shape, precision, k.vector, cut[0], cut[1], d)
					}
				}
			}
		}
	}
}

func TestResultsThatBypassTheCacheAreTheSame(t *testing.T) {
	stenciltest.Each([]lattice.Shape{{96}, {48, 5}, {48, 3, 4}}, func(p stenciltest.Problem) {
		p.Steps = 1
		unbounded := p
		unbounded.Rules.Capacity = math.Inf(1)
		for _, p := range []stenciltest.Problem{p, unbounded, p.Patchy(4, 2), p.Patchy(16, 5)} {
			plain, tuned := p.Solve(t, 1, opener(simd.None, 1, defaultTuning())), defaultTuning()
			tuned.nonTemporalBytes = 0
			for _, set := range simd.Available() {
				if d := plain.Distance(p.Solve(t, 1, opener(set, 1, tuned))); d != 0 {
					t.Errorf("%+v: %s is %g from plain Go", p, set, d)
				}
			}
		}
	})
}

func TestSlabsOfEveryThickness(t *testing.T) {
	for side := 8; side <= 19; side++ {
		p := stenciltest.New(lattice.Shape{5, 3, side}, model.Laplacian, model.RK4, 32)
		open := opener(simd.Available()[0], 1, defaultTuning())
		for _, p := range []stenciltest.Problem{p, p.Patchy(3, 0), p.Patchy(3, 4)} {
			if d := p.Solve(t, 1, open).Distance(p.Solve(t, 2, open)); d != 0 {
				t.Errorf("%d slices on two ranks, in %v, are off by %g", side, p.World, d)
			}
		}
	}
}

func TestAForcedRunResumes(t *testing.T) {
	stenciltest.Resumes(t, stenciltest.New(lattice.Shape{21, 5}, model.Laplacian, model.RK4, 32).Patchy(2, 1), opener(simd.Available()[0], 1, defaultTuning()))
}

func TestOneBadSiteStopsEveryRank(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	stenciltest.Each([]lattice.Shape{{50}, {1, 16}, {3, 16}, {20, 2, 16}}, func(p stenciltest.Problem) {
		tiny := map[int]float64{32: 1e-35, 64: 1e-305}[p.Numerics.Precision]
		for i, prey := range []float64{math.NaN(), -500, tiny} {
			want := []string{"NaN or infinite by t = 0:", "^at t = 0, dt", "^at t = 0, prey should grow"}[i]
			if prey == tiny && p.Rules.Coupling == model.Exclusive {
				continue // A lone site then passes its value on.
			}
			bad := random.IntN(p.Shape.Sites())
			v := stenciltest.Verdict{Name: fmt.Sprint(p.Shape, p.Numerics, bad), Want: want, Problem: p.With(func(site int) (float64, float64) {
				if site == bad {
					return prey, 0
				}
				return 0, 1
			})}
			for _, set := range simd.Available() {
				v.Check(t, 1, opener(set, 2, tinyTuning()))
				v.Check(t, 3, opener(set, 2, tinyTuning()))
			}
		}
	})
}

func TestVerdictsAreThoseOfTheReferenceHoweverTheWorkIsCut(t *testing.T) {
	for _, v := range stenciltest.Verdicts() {
		want := v.Check(t, 1, stenciltest.Reference)
		ranks, tuned, longer := 3, tinyTuning(), v.Steps+7
		for _, set := range simd.Available() {
			if got := v.Check(t, ranks, opener(set, 1, tuned)); got != want {
				t.Errorf("%s, %s on %d ranks: got %q, want %q", v.Name, set, ranks, got, want)
			}
			v.Steps, ranks, tuned = longer, 1, defaultTuning()
		}
	}
}

func TestMeansAreExact(t *testing.T) {
	for _, set := range simd.Available() {
		stenciltest.MeansAreExact(t, opener(set, 3, tinyTuning()))
	}
}

func TestStartUpCheckCatchesAWrongKernel(t *testing.T) {
	p := stenciltest.New(lattice.Shape{8, 8, 8}, model.Laplacian, model.RK4, 32)
	slab, err := stencil.NewSlab(p.Rules, p.Shape, p.Numerics, nil)
	if err != nil {
		t.Fatal(err)
	}
	for pass := range kernelCount {
		e, err := newEngine(newLayout(slab, 1, defaultTuning()), kernelsFor(simd.Available()[0], 4))
		if err != nil {
			t.Fatal(err)
		}
		right := e.workers[0].passes[pass]
		e.workers[0].passes[pass] = func(r *x86.Rows) {
			right(r)
			r.Out[r.OutFieldPitch+20] ^= 1
		}
		if err := errors.Join(e.checkKernels(), e.Close()); !errors.Is(err, errKernelsDiffer) {
			t.Errorf("kernel %d: got %v", pass, err)
		}
	}
}

func TestLargeLatticesNeedLittleMoreThanTheirFields(t *testing.T) {
	for _, shape := range []lattice.Shape{{1 << 30}, lattice.Cube(2, 1<<15), lattice.Cube(3, 1024)} {
		p := stenciltest.New(shape, model.Laplacian, model.RK4, 32)
		slab, err := stencil.NewSlab(p.Rules, p.Shape, p.Numerics, nil)
		if err != nil {
			t.Fatal(err)
		}
		for _, threads := range []int{4, 64} {
			if bytes := Bytes(slab, Options{Threads: threads}); bytes < slab.Array.Bytes() || bytes > 9.5e9 {
				t.Errorf("%v takes %d bytes on %d threads", shape, bytes, threads)
			}
		}
	}
}

func BenchmarkStep(b *testing.B) {
	for _, shape := range []lattice.Shape{{1 << 24}, {512, 512}, {4096, 4096}, {64, 64, 64}, {250, 250, 250}, {256, 256, 256}, {512, 512, 512}} {
		for _, set := range simd.Available() {
			for threads := 1; threads <= 2; threads++ {
				b.Run(fmt.Sprintf("%v/%s/%d", shape, set, threads), func(b *testing.B) {
					p := stenciltest.New(shape, model.Laplacian, model.RK4, 32)
					p.Rules.Capacity = math.Inf(1) // the default
					benchmark(b, p, Options{SIMD: set, Threads: threads})
				})
			}
		}
	}
}

// BenchmarkWorlds compares some worlds with the uniform torus.
func BenchmarkWorlds(b *testing.B) {
	for _, shape := range []lattice.Shape{{512, 512}, {128, 128, 128}} {
		for _, precision := range []int{32, 64} {
			p := stenciltest.New(shape, model.Laplacian, model.RK4, precision)
			p.Rules.Capacity, p.Steps = math.Inf(1), 1
			for _, set := range simd.Available() {
				b.Run(fmt.Sprintf("%v/%d/%s", shape, precision, set), func(b *testing.B) {
					stenciltest.CompareWorlds(b, p, func(slab stencil.Slab) (lattice.Engine, error) { return New(slab, Options{SIMD: set, Threads: 1}) })
				})
			}
		}
	}
}

func benchmark(b *testing.B, p stenciltest.Problem, options Options) {
	must := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	slab, err := stencil.NewSlab(p.Rules, p.Shape, p.Numerics, nil)
	must(err)
	start, err := p.Rules.Start(slab.Array, nil, 1)
	must(err)
	e, err := New(slab, options)
	must(err)
	must(slab.Array.Copy(e, start))
	_, err = e.Advance(2, [][]float64{nil})
	must(errors.Join(err, e.Begin(0, 0)))
	for b.Loop() {
		_, err = e.Advance(1, [][]float64{nil})
		must(err)
	}
	b.ReportMetric(e.Updates()/float64(b.Elapsed()), "updates/ns")
	must(e.Close())
}
