package fields

import (
	"fmt"
	"regexp"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// problem is what a fault may change in a request for a user's equations.
type problem struct {
	*backend.Request
	equations []string
	spacing   float64
	edges     landscape.Edges
}

func (p *problem) rewrite(pattern, replacement string) {
	for i, equation := range p.equations {
		p.equations[i] = regexp.MustCompile(pattern).ReplaceAllString(equation, replacement)
	}
}

func (p *problem) replaceEdges(from, to landscape.Edge) {
	for axis := range p.Shape {
		if p.edges[axis] == from {
			p.edges[axis] = to
		}
	}
}

// rebuilt returns a fault that builds the model again from a changed problem.
func rebuilt(change func(*problem)) func(*backend.Request) error {
	return func(request *backend.Request) error {
		source, settings := *request.Model.Source, request.Model.FieldSettings
		p := problem{Request: request, equations: slices.Clone(source.Equations), spacing: settings.Spacing}
		if land := request.Model.Landscape; land != nil {
			p.edges = land.Edges
		}
		change(&p)
		source.Equations, settings.Spacing = p.equations, p.spacing
		built, err := model.Build("", &source, nil)
		if err != nil {
			return err
		}
		if built, err = built.WithFieldSettings(settings); err != nil {
			return err
		}
		request.Model, err = built.On(landscape.Spec{Shape: request.Shape, Edges: p.edges})
		return err
	}
}

func TestEachFaultInOwnEquationsFailsTheCasesThatShouldSeeIt(t *testing.T) {
	const (
		mode, held, wave, front = "mode between closed edges", "fixed edges", "Fisher's wave", "Fisher's front from a step"
		order, turing, three    = "order in dt, forced", "Turing pattern", "100 steps of three fields"
	)
	for name, c := range map[string]struct {
		fault func(*problem)
		want  []string
	}{
		"none":            {func(*problem) {}, nil},
		"spacing ignored": {func(p *problem) { p.spacing = 0 }, []string{mode, held, wave, front, turing, three}},
		"forcing frozen within a step": {
			func(p *problem) { p.rewrite(`\bt\b`, fmt.Sprintf("(%v*floor(t/%[1]v))", p.Numerics.Dt)) },
			[]string{order, three},
		},
		"closed edges join":    {func(p *problem) { p.replaceEdges(landscape.Closed, landscape.Periodic) }, []string{mode, three}},
		"closed edges hold":    {func(p *problem) { p.replaceEdges(landscape.Closed, landscape.Fixed) }, []string{mode, three}},
		"fixed edges give way": {func(p *problem) { p.replaceEdges(landscape.Fixed, landscape.Closed) }, []string{held}},
		"Euler for RK4":        {func(p *problem) { p.Numerics.Method = model.Euler }, []string{mode, held, wave, front, order, turing, three}},
		"diffusion a ten-thousandth too fast": {
			func(p *problem) { p.rewrite(`laplacian`, "1.0001*laplacian") },
			[]string{mode, wave, turing, three},
		},
		"a sine that depends on the threads": {
			func(p *problem) { p.rewrite(`sin`, fmt.Sprintf("(1 + %de-6)*sin", p.Threads-1)) },
			[]string{"same bits on cpu in 1D, 32 bits", "same bits on cpu in 2D, 64 bits", "same bits on cpu in 3D, 32 bits"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			if got := casesOf(failing(t, equationCases(), rebuilt(c.fault))); !slices.Equal(got, c.want) {
				t.Errorf("%q failed, want %q", got, c.want)
			}
		})
	}
}

// A case fails by its sharpest check, or by a step that is refused. This shows that the wider margins can be missed too.
func TestAFaultInTheSpacingFailsEveryCheckOfALength(t *testing.T) {
	cases := []harness.Case{{Name: "wave", Run: fisherWave}, {Name: "front", Run: fisherFront}, {Name: "pattern", Run: turingPattern}}
	failed := failing(t, cases, rebuilt(func(p *problem) { p.spacing *= 1.25 }))
	for _, name := range []string{
		"speed", "error of the profile", "order in the spacing", "speed from t = 50 to 100", "wavelength", "growth of the fastest mode",
	} {
		if !slices.ContainsFunc(failed, func(check harness.Check) bool { return check.Name == "cpu, 64 bits: "+name }) {
			t.Errorf("%s did not fail", name)
		}
	}
}
