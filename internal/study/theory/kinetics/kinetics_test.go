package kinetics_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/study/theory/kinetics"
)

// system takes equations with semicolons between them.
func system(t *testing.T, equations string) (_ *kinetics.System, zeros []float64) {
	t.Helper()
	texts := strings.Split(equations, ";")
	built, err := model.Build("", &model.Source{Name: "own", Equations: texts}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return kinetics.New(built.Rules.(model.Equations)), make([]float64, len(texts))
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-7*math.Abs(b) }

func TestIsolatedFixedPoints(t *testing.T) {
	type point struct {
		kind  string
		state []float64
	}
	at := func(kind string, state ...float64) point { return point{kind, state} }
	root := math.Sqrt(1.5)
	for equations, want := range map[string][]point{
		"u' = laplacian(u) + u - u^3": {at("stable node", -1), at("unstable node", 0), at("stable node", 1)},
		// Holling, and then with predators that break even only at u = ∞.
		"u' = u*(1 - u) - u*v/(u + 0.4); v' = 2*u*v/(u + 0.4) - 0.6*v":   {at("saddle", 0, 0), at("unstable focus", 6.0/35, 116.0/245), at("saddle", 1, 0)},
		"u' = u*(1 - u) - u*v/(u + 0.4); v' = 0.6*u*v/(u + 0.4) - 0.6*v": {at("saddle", 0, 0), at("stable node", 1, 0)},
		// FitzHugh and Nagumo.
		"u' = u - u^3/3 - v; v' = 0.1*(u - 2*v)":             {at("stable focus", -root, -root/2), at("saddle", 0, 0), at("stable focus", root, root/2)},
		"u' = u - 0.3*u*v; v' = 0.7*u*v - 0.1*v":             {at("saddle", 0, 0), at("centre", 1.0/7, 1/0.3)},
		"u' = 1e8 - u + 1e3*u^2*v; v' = 9e-13 - 1e-18*u^2*v": {at("stable focus", 1e9, 9e-13)},
		"u' = u*(u - 1e-9)*(u - 1)*(u - 1.00001)*(u + 3e12)": {
			at("unstable node", -3e12), at("stable node", 0), at("unstable node", 1e-9), at("stable node", 1), at("unstable node", 1.00001),
		},
		"u' = u^2 - 2*u/3 + 1/9":     {at("marginal", 1.0/3)},
		"u' = u^3 - 3*u^2 + 3*u - 1": {at("marginal", 1)},
		"u' = u - sin(u)":            {at("marginal", 0)},
		"u' = u*exp(-u)":             {at("unstable node", 0)},
		"u' = 1 - exp(u)":            {at("stable node", 0)},
		"u' = 1 + u^2":               nil,
	} {
		s, zeros := system(t, equations)
		found := s.FixedPoints(zeros)
		var got []point
		for _, p := range found.List {
			got = append(got, point{p.Kind(), p.State})
		}
		if found.Continuum != nil || !slices.EqualFunc(got, want, func(a, b point) bool { return a.kind == b.kind && slices.EqualFunc(a.state, b.state, near) }) {
			t.Errorf("%s: got %v and the continuum %v, want %v", equations, got, found.Continuum, want)
		}
	}
}

// Any subset of competitors has one point, at which some may be negative.
func TestEightCompetitors(t *testing.T) {
	var equations []string
	for i := range 8 {
		rivals := ""
		for j := range 8 {
			if j != i {
				rivals += fmt.Sprintf(" - %.4f*n%d", 0.3+0.3*math.Sin(float64(i*i+7*j*j*j+i*j)), j)
			}
		}
		equations = append(equations, fmt.Sprintf("n%d' = n%[1]d*(1 - n%[1]d%s)", i, rivals))
	}
	s, zeros := system(t, strings.Join(equations, ";"))
	if found := s.FixedPoints(zeros); len(found.List) != 256 || found.Continuum != nil {
		t.Errorf("%d points and the continuum %v, want 256 and none", len(found.List), found.Continuum)
	}
}

func TestAContinuumBeginsWithTheEndOfTheOrbit(t *testing.T) {
	s, _ := system(t, "S' = -3*S*I; I' = 3*S*I - I; R' = I")
	found := s.FixedPoints([]float64{0.99, 0.01, 0})
	if len(found.Continuum) != 4 || len(found.List) != 4 {
		t.Fatalf("got %+v", found)
	}
	if end := found.Continuum[0]; !near(end[0], 0.99*math.Exp(-3*end[2])) || end[1] != 0 || !near(end[0]+end[2], 1) {
		t.Errorf("%v is not the epidemic's final size", end)
	}
}

func TestNoPointOfAContinuumPassesAsIsolated(t *testing.T) {
	for equations, isolated := range map[string]int{
		"u' = laplacian(u)": 0,
		"u' = v*(0.067 + u^2/(1 + u^2)) - u; v' = u - v*(0.067 + u^2/(1 + u^2))": 0,
		"u' = -u*v; v' = u*v":                            0,
		"u' = u*(1 - u^2 - v^2); v' = v*(1 - u^2 - v^2)": 1,
	} {
		s, zeros := system(t, equations)
		if found := s.FixedPoints(zeros); len(found.Continuum) != 4 || len(found.List) != 4+isolated {
			t.Errorf("%s: got %+v", equations, found)
		}
	}
}

func TestEndlessDoubleRootsAreNoContinuum(t *testing.T) {
	s, zeros := system(t, "u' = 1 - cos(u)")
	if found := s.FixedPoints(zeros); found.Continuum != nil || found.LeftOut == 0 {
		t.Errorf("the continuum is %v, and %d are left out", found.Continuum, found.LeftOut)
	}
}

func TestOrbits(t *testing.T) {
	for _, c := range []struct {
		equations string
		start     []float64
		// first is the first field in time.
		first func(t float64) float64
	}{
		{"u' = u - u^3", []float64{-1e-3}, func(t float64) float64 { return -1 / math.Sqrt(1+(1e6-1)*math.Exp(-2*t)) }},
		{"u' = v; v' = laplacian(u) - u", []float64{1, 0}, math.Cos},
		{"u' = 1e9*(v - u); v' = -v", []float64{1, 1}, func(t float64) float64 { return math.Exp(-t) }},
		// Down to 1e-174, and back.
		{"u' = 8*u*v; v' = 1", []float64{1, -10}, func(t float64) float64 { return math.Exp(4*t*t - 80*t) }},
		// Absent predators stay so, however fast they would grow.
		{"v' = 9*u*v; u' = 1 - u - 1e3*v", []float64{0, 0.3}, func(float64) float64 { return 0 }},
	} {
		s, _ := system(t, c.equations)
		columns, warnings, err := s.Orbit(t.Context(), c.start, 2, 10)
		if err != nil || warnings != nil || len(columns[0]) != 11 {
			t.Fatalf("%s: %v, with %q and %v", c.equations, columns, warnings, err)
		}
		for row, got := range columns[0] {
			if want := c.first(2 * float64(row)); !near(got, want) {
				t.Errorf("%s: %v at t = %d, want %v", c.equations, got, 2*row, want)
			}
		}
	}
}

func TestOrbitWarnings(t *testing.T) {
	for equations, want := range map[string]string{
		"u' = u^2":     "after t = 0.75 the orbit blows up",
		"u' = log(-u)": "after t = 0 the orbit is where the equations have no value",
		"a' = 10*(b - a); b' = a*(28 - c) - b; c' = a*b - 8/3*c": "may have drifted",
	} {
		s, zeros := system(t, equations)
		zeros[0] = 1
		if _, warnings, _ := s.Orbit(t.Context(), zeros, 0.75, 60); len(warnings) != 1 || !strings.Contains(warnings[0], want) {
			t.Errorf("%s: got %q, want %q", equations, warnings, want)
		}
	}
}
