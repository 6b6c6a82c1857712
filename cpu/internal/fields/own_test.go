package fields

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
	"github.com/lotka-sim/lotka/internal/scheme/stencil/stenciltest"
)

func checked(set simd.Set) stenciltest.Opener {
	return func(slab stencil.Slab) (lattice.Engine, error) { return New(slab, Options{SIMD: set, Threads: 1}) }
}

func TestOwnEquationsFollowTheReferenceHoweverTheWorkIsCut(t *testing.T) {
	shapes := []lattice.Shape{{3}, {211}, {48, 31}, {5, 9}, {2, 1, 3}, {16, 7, 33}, {37, 5, 9}}
	if testing.Short() {
		shapes = shapes[len(shapes)-1:]
	}
	random, world := rand.New(rand.NewPCG(9, 10)), stenciltest.Worlds()
	check := func(p stenciltest.Problem) {
		p.Steps = 1
		plain := p.Solve(t, 1, checked(simd.None))
		if d := plain.Distance(p.Solve(t, 1, stenciltest.Reference)); !(d <= p.Tolerance()) {
			t.Errorf("%v, %+v: %g from the reference", p.Own.Equations, p, d)
		}
		for _, set := range simd.Available() {
			threads, ranks := 1+random.IntN(3), min(1+random.IntN(3), max(1, p.Shape[len(p.Shape)-1]/4))
			if d := max(plain.Distance(p.Solve(t, 1, checked(set))), plain.Distance(p.Solve(t, ranks, opener(set, threads, tinyTuning())))); d != 0 {
				t.Errorf("%v, %+v: %s on %d threads and %d ranks is off by %g", p.Own.Equations, p, set, threads, ranks, d)
			}
		}
	}
	for _, equations := range stenciltest.Systems() {
		for _, shape := range shapes {
			for _, precision := range []int{32, 64} {
				p := stenciltest.NewOwn(shape, []string{model.RK4, model.RK4, model.Euler}[random.IntN(3)], precision, equations...)
				check(p)
				check(world(p))
			}
		}
	}
}

func TestABlowupNamesItsFieldOnEveryRank(t *testing.T) {
	for _, precision := range []int{32, 64} {
		for _, v := range stenciltest.Blowups(lattice.Shape{3, 16}, precision) {
			v.Check(t, 1, stenciltest.Reference)
			want := v.Check(t, 1, checked(simd.None))
			for _, set := range simd.Available() {
				if got := v.Check(t, 3, opener(set, 2, tinyTuning())); got != want {
					t.Errorf("%s on 3 ranks: got %q, want %q", set, got, want)
				}
			}
		}
	}
}

func TestFunctionsAreThoseOfPackageMath(t *testing.T) {
	for _, set := range simd.Available() {
		for _, precision := range []int{32, 64} {
			stenciltest.FunctionsAreRight(t, precision, checked(set))
		}
	}
}

// randomFormula stays finite and smooth, and keeps many values alive.
func randomFormula(r *rand.Rand, depth int) string {
	if depth == 0 {
		return []string{"u", "v", "p", "laplacian(v)/50", "a", "bb", "t", "x/9", fmt.Sprintf("%.2f", r.Float64())}[r.IntN(9)]
	}
	forms := []string{"(%s + %s)", "(%s - %s)", "sin(%s*%s)", "%s/(2 + cos(%s))", "min(%s, %s)", "max(%s, %s)", "tanh(%s)*abs(%s)", "(-%s*%s)"}
	return fmt.Sprintf(forms[r.IntN(len(forms))], randomFormula(r, depth-1), randomFormula(r, r.IntN(depth)))
}

func TestRandomEquationsGiveTheBitsOfPlainGo(t *testing.T) {
	for seed := range uint64(40) {
		r := rand.New(rand.NewPCG(seed, 11))
		// The equations share terms, which so outlast the registers.
		var shared [6]string
		for i := range shared {
			shared[i] = randomFormula(r, 1+r.IntN(4))
		}
		var equations []string
		for _, name := range []string{"u", "v", "p"} {
			order := r.Perm(len(shared))
			equations = append(equations, fmt.Sprintf("%s' = tanh(%s + %s - %s*%s)", name, shared[order[0]], shared[order[1]], shared[order[2]], shared[order[3]]))
		}
		p := stenciltest.NewOwn(lattice.Shape{21, 3}, model.RK4, 32<<(seed%2), equations...)
		if p.Steps = 1; seed%4 > 1 {
			p = p.Patchy(1+r.IntN(16), 1)
		}
		plain := p.Solve(t, 1, checked(simd.None))
		if d := plain.Distance(p.Solve(t, 1, stenciltest.Reference)); !(d <= p.Tolerance()) {
			t.Errorf("%q: %g from the reference", equations, d)
		}
		for _, set := range simd.Available() {
			if d := plain.Distance(p.Solve(t, 1, checked(set))); d != 0 {
				t.Errorf("%q: %s is off by %g", equations, set, d)
			}
		}
	}
}

// BenchmarkOwn compares some equations with the built-in ones. They take turns, and the best turn of each counts.
func BenchmarkOwn(b *testing.B) {
	for _, shape := range []lattice.Shape{{512, 512}, {256, 256, 256}} {
		for _, precision := range []int{32, 64} {
			p := stenciltest.New(shape, model.Laplacian, model.RK4, precision)
			p.Rules.Capacity, p.Steps = math.Inf(1), 1
			for _, set := range simd.Available() {
				b.Run(fmt.Sprintf("%v/%d/%s", shape, precision, set), func(b *testing.B) { stenciltest.CompareEquations(b, p, checked(set)) })
			}
		}
	}
}
