package stenciltest

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// CompareWorlds reports a problem's speed in some worlds, as a share of that on the uniform torus. They
// take turns, and the best turn of each counts.
func CompareWorlds(b *testing.B, p Problem, open Opener) {
	names := []string{"uniform", "forced", "closed", "2kinds", "16random"}
	problems := []Problem{
		p, p.In(World{Set: map[string]string{"death": "1 + 0.3*sin(t)"}}), p.In(World{Edges: "closed"}),
		p.In(World{Landscape: "(x > 60) - 2*(x + y < 20)", Set: map[string]string{"growth": "[1, 0.5]"}}), p.Patchy(16, 7),
	}
	compare(b, names, problems, open)
}

// CompareEquations is CompareWorlds for some users' equations, the first of which are Hawick's.
func CompareEquations(b *testing.B, p Problem, open Opener) {
	problems := []Problem{p}
	for _, equations := range [][]string{
		{"u' = a*laplacian(u) + bb*u - diffusion*u*v", "v' = diffusion*laplacian(v) + 0.45*u*v - 0.9*v"},
		{"u' = laplacian(u) + u*(1 - u) - u*v/(u + a)", "v' = diffusion*laplacian(v) + bb*u*v/(u + a) - 0.6*v"},
		{"u' = laplacian(u) + u*(1 - u) - v*(1 - exp(-a*u))", "v' = diffusion*laplacian(v) + bb*v*(1 - exp(-a*u)) - 0.6*v"},
	} {
		own := NewOwn(p.Shape, p.Numerics.Method, p.Numerics.Precision, equations...)
		own.Own.Spacing, own.Steps = 1, p.Steps
		problems = append(problems, own)
	}
	compare(b, []string{"hawick", "written", "holling", "ivlev"}, problems, open)
}

func compare(b *testing.B, names []string, problems []Problem, open Opener) {
	p := problems[0]
	var engines []lattice.Engine
	for _, p := range problems {
		slab, err := p.Slab(nil)
		if err != nil {
			b.Fatal(err)
		}
		engine, err := open(slab)
		if err != nil {
			b.Fatal(err)
		}
		b.Cleanup(func() { _ = engine.Close() })
		start := p.With(func(site int) (float64, float64) { return 2, 1 + float64(site%7)/4 }).Start
		if err := errors.Join(slab.Array.Copy(engine, model.Masked(slab.Rules, slab.Array, start)), engine.Begin(1, 0)); err != nil {
			b.Fatal(err)
		}
		engines = append(engines, engine)
	}
	best := slices.Repeat([]time.Duration{time.Hour}, len(engines))
	for b.Loop() {
		for i, engine := range engines {
			began := time.Now()
			if _, err := engine.Advance(p.Steps, [][]float64{nil}); err != nil {
				b.Fatal(err)
			}
			best[i] = min(best[i], time.Since(began))
		}
	}
	b.ReportMetric(float64(p.Steps)*float64(p.Shape.Sites())/float64(best[0]), "updates/ns")
	for i := 1; i < len(best); i++ {
		b.ReportMetric(float64(best[0])/float64(best[i]), names[i])
	}
}
