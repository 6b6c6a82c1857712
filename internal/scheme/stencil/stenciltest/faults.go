package stenciltest

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// With returns the problem with a start that gives each site's prey and predators.
func (p Problem) With(start func(site int) (prey, predators float64)) Problem {
	p.Start = lattice.NewDense(p.Array())
	for site := range p.Shape.Sites() {
		prey, predators := start(site)
		p.Start.Element.Put(p.Start.Data, site, prey)
		p.Start.Element.Put(p.Start.Data, p.Shape.Sites()+site, predators)
	}
	return p
}

// Verdict is a problem, and a pattern for its warning or error that is empty if it must have none.
type Verdict struct {
	Name string
	Problem
	Want string
}

// Verdicts returns problems that the step or the precision cannot carry, and their harmless neighbours.
func Verdicts() (all []Verdict) {
	const (
		long    = `dt 0.05 is too long for the reactions, .* --dt 0\.0\d+$`
		stalled = `should grow from a density below 1e-32, .* --precision 64$`
	)
	paper := model.Hawick{Growth: 1, Predation: 0.5, Conversion: 0.5, Death: 1, Capacity: math.Inf(1), Diffusion: [2]float64{1, 1}}
	add := func(name string, shape lattice.Shape, time float64, start func(int) (float64, float64), want string, changes ...func(*Problem)) {
		p := New(shape, model.Laplacian, model.RK4, 32)
		p.Rules = paper
		for _, change := range changes {
			change(&p)
		}
		p.Steps = int64(time / p.Numerics.Dt / 3)
		all = append(all, Verdict{name, p.With(start), want})
	}
	// apart gives the sites from first to end other values than the rest.
	apart := func(first, end int, u, v, restU, restV float64) func(int) (float64, float64) {
		return func(site int) (float64, float64) {
			if site >= first && site < end {
				return u, v
			}
			return restU, restV
		}
	}
	uniform := func(u, v float64) func(int) (float64, float64) { return apart(0, 0, 0, 0, u, v) }
	coupled := func(c model.Coupling) func(*Problem) {
		return func(p *Problem) { p.Rules.Coupling, p.Rules.Diffusion = c, [2]float64{} }
	}
	capacity := func(k float64) func(*Problem) { return func(p *Problem) { p.Rules.Capacity = k } }
	growth := func(rate float64) func(*Problem) { return func(p *Problem) { p.Rules.Growth = rate } }
	double := func(p *Problem) { p.Numerics.Precision = 64 }
	euler := func(p *Problem) { p.Numerics.Method = model.Euler }
	few, line, box := lattice.Shape{12}, lattice.Shape{400}, lattice.Shape{3, 2, 12}

	add("dense start", few, 1, uniform(60, 130), `^at t = 0, dt 0.05 is too long for the reactions, with prey at 60 and predators at 130: .* --dt 0.002$`)
	add("one dense site", box, 1, apart(70, 71, 50, 1, 2, 2), `^at t = 0, `+long, double)
	add("a denser part that fails later", line, 3, func(site int) (float64, float64) {
		if site == 300 {
			return 25, 0.001
		}
		return apart(20, 80, 20, 0.01, 2, 2)(site)
	}, `^at t = 0, dt 0.05 is too long for the reactions, with prey at 25 and predators at 0.001: `)
	add("a later peak", few, 30, uniform(1e-8, 2), `^at t = 2[23]\.\d+, `+long)
	add("a peak that only Euler misses", few, 3, uniform(9, 9), `^at t = 0\.\d+, `+long, euler)
	add("that peak by RK4", few, 3, uniform(9, 9), "")
	add("fast growth", few, 1, uniform(1, 0), `^at t = 0, `+long, growth(30))
	add("crowding beside fast diffusion", few, 1, uniform(2, 0), `^at t = 0, `+long, capacity(2), func(p *Problem) { p.Rules.Diffusion[0] = 13.9 })
	add("many prey and no predators", few, 30, uniform(1, 0), "")
	add("an infinite site", box, 1, apart(71, 72, 0, math.Inf(1), 0, 0), `NaN or infinite by t = 0:`)

	add("tiny prey", few, 3, uniform(1e-37, 0), `^at t = 0, prey `+stalled)
	add("tiny prey in 64 bits", few, 3, uniform(1e-37, 0), "", double)
	add("tinier prey in 64 bits", few, 3, uniform(1e-307, 0), `^at t = 0, prey should grow from a density below 2e-302, .* no --precision is higher`, double)
	add("tiny predators at one site", box, 3, apart(23, 24, 4, 1e-36, 4, 0), `^at t = 0, predators `+stalled)
	add("a trough", few, 60, uniform(1, 9), `^at t = 3\d(\.\d+)?, prey `+stalled, func(p *Problem) { p.Rules.Predation, p.Rules.Death = 1, 0.06 })
	for _, c := range []model.Coupling{model.Inclusive, model.Exclusive} {
		// The prey pass 2 at t = ln(4e20) = 47.4, and the next look is at step 960.
		add(fmt.Sprint("a trough of the predators under averaging ", c), few, 60, uniform(1e-20, 1e-25), `^at t = 48, predators `+stalled, coupled(c), capacity(4))
		add(fmt.Sprint("fronts that meet under averaging ", c), line, 21, apart(0, 3, 1, 0, 0, 0), "", coupled(c), capacity(4))
	}
	add("a trough in one part", line, 30, apart(0, 350, 1e-28, 9, 2, 2), `prey `+stalled, func(p *Problem) { p.Rules.Death = 0.2 })
	add("fronts that meet", line, 60, apart(0, 3, 2, 2, 0, 0), "", capacity(4))
	add("predators that die out", few, 90, uniform(1, 1), "", capacity(1.1), func(p *Problem) { p.Rules.Death = 1.5 })

	add("a step lost in rounding", few, 3e-4, uniform(1, 3), `^by t = 0.0002048, rounding has spoilt the prey.* --precision 64`, func(p *Problem) { p.Numerics.Dt = 1e-7 })
	add("growth lost in rounding", few, 150, uniform(1, 0), `^by t = 102.4, rounding has spoilt the prey.* --precision 64`, growth(1e-6))
	add("growth too slow to matter", few, 150, uniform(1, 0), "", growth(1e-9))
	add("slow diffusion beside reactions", few, 150, apart(0, 6, 1, 3, 2, 1), "", func(p *Problem) { p.Rules.Diffusion[0] = 1e-6 })

	in := func(land, edges string, settings ...string) func(*Problem) {
		w := World{Landscape: land, Edges: edges, Set: map[string]string{}}
		for pair := range slices.Chunk(settings, 2) {
			w.Set[pair[0]] = pair[1]
		}
		return func(p *Problem) { p.World = &w }
	}
	const halves = "x >= 6"
	add("fast growth on one kind", few, 1, uniform(1, 0), `^at t = 0, dt 0.05 is too long for the reactions on kind 1, .* --dt 0.005$`, in(halves, "", "growth", "[1, 30]"))
	add("fast growth where there are no prey", few, 1, apart(0, 6, 1, 0, 0, 0), "", in(halves, "", "growth", "[1, 30]", "diffusion_prey", "[1, 0]"))
	add("a dense site on a slow kind, and a worse one", few, 1, apart(0, 6, 1, 3000, 1, 200), `on kind 1, with prey at 1 and predators at 200: `, in(halves, "", "predation", "[0.005, 0.5]"))
	add("growth that becomes fast", few, 1, uniform(1, 0), `^at t = 0.55, `+long, in("", "", "growth", "19*t"))
	add("tiny prey that begin to grow", few, 3, uniform(1e-37, 0), `^at t = 1.6, prey `+stalled, in("", "", "growth", "t > 1"))
	add("tiny prey on a barren kind", few, 1, apart(0, 6, 1e-37, 0, 0, 0), "", in(halves, "", "growth", "[0, 1]", "diffusion_prey", "0"))
	// Were its wall a neighbour, the tip would lose more than it is fed.
	add("a front's tip at a wall", few, 0.2, apart(0, 1, 1e-32, 0, 2e-32, 0), "", in("", "closed"))
	add("a front's tip at the outside", few, 0.2, apart(4, 5, 1e-32, 0, 2e-32, 0), "", in("-(x == 5)", ""))
	add("tiny prey between walls", few, 0.2, uniform(1e-36, 0), `^at t = 0, prey `+stalled, in("-(x != 5)", ""), coupled(model.Exclusive))
	add("growth lost in rounding on one kind only", few, 150, uniform(1, 0), "", in(halves, "", "growth", "[1e-6, 0.01]"))
	add("growth that is slow at each check", few, 150, uniform(1, 0), "", in("", "", "growth", "1e-6 + 0.01*sin(pi*t/51.2)^2"))
	return all
}

// Check runs the problem, compares its error with the pattern, and returns its text and whether it stopped the run.
func (v Verdict) Check(t *testing.T, ranks int, open Opener) string {
	t.Helper()
	_, err := v.Run(ranks, open)
	if err == nil {
		if v.Want != "" {
			t.Errorf("%s: no error, want %s", v.Name, v.Want)
		}
		return ""
	}
	if v.Want == "" || !regexp.MustCompile(v.Want).MatchString(err.Error()) {
		t.Errorf("%s on %d ranks: got %q, want %q", v.Name, ranks, err, v.Want)
	}
	return fmt.Sprint(err, ", stops: ", errors.As(err, new(model.FaultError)))
}

// SameBitsNearUnderflow checks that two engines agree on fields of both signs that decay through
// the least normal number, with zeros and denormal numbers among them. They may be Patchy.
func SameBitsNearUnderflow(t *testing.T, shapes []lattice.Shape, patchy bool, one, other Opener) {
	Each(shapes, func(p Problem) {
		random, lowest := rand.New(rand.NewPCG(5, 6)), map[int]int{32: -130, 64: -1026}[p.Numerics.Precision]
		value := func() float64 {
			return math.Ldexp(float64(random.IntN(4))*(random.Float64()-0.2), lowest+random.IntN(1+random.IntN(1+random.IntN(40))))
		}
		p.Rules.Growth = 0
		p = p.With(func(site int) (float64, float64) {
			if site%97 == 0 {
				return value(), 3
			}
			return value(), value()
		})
		if patchy {
			p = p.Patchy(3, 5)
		}
		a, b := p.Solve(t, 1, one), p.Solve(t, 1, other)
		if !bytes.Equal(a.State.Data, b.State.Data) || a.Rows != b.Rows {
			t.Errorf("%v, coupling %d, %v: off by %g", p.Shape, p.Rules.Coupling, p.Numerics, a.Distance(b))
		}
	})
}
