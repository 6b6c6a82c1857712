package lotka_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka"
)

func openEquations(t *testing.T, options lotka.Options, equations ...string) *lotka.Simulation {
	t.Helper()
	simulation := must(lotka.New(must(lotka.DefineEquations(lotka.Equations{Name: "own", Equations: equations})), options))
	t.Cleanup(func() { check(simulation.Close()) })
	return simulation
}

func TestSetFieldReplacesOneFieldOfEachReplica(t *testing.T) {
	for _, fields := range []int{1, 3, 8} {
		var equations []string
		start := map[string]float64{}
		for i := range fields {
			equations, start[fmt.Sprint("f", i)] = append(equations, fmt.Sprintf("f%d' = -1", i)), float64(-i)
		}
		s := openEquations(t, lotka.Options{Size: []int{3}, Replicas: 2, Dt: 0.25, Start: start, Backend: "cpu"}, equations...)
		must(s.Run(t.Context(), 1))
		changed := fmt.Sprint("f", fields/2)
		check(s.SetField(changed, []float64{-3, -2, -1, 1, 2, 3}))
		must(s.Run(t.Context(), 2))
		for name, first := range start {
			want := slices.Repeat([]float64{first - 2}, 6)
			if name == changed {
				want = []float64{-4, -3, -2, 0, 1, 2}
			}
			if got := must(s.Field(name)); !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-5 }) {
				t.Errorf("%s of %d: got %v, want %v", name, fields, got, want)
			}
		}
	}
}

func TestFixedEdgesHoldWhatSetFieldGave(t *testing.T) {
	s := openEquations(t, lotka.Options{Size: []int{5}, Edges: "fixed", Precision: 64, Backend: "cpu"}, "u' = laplacian(u)")
	check(s.SetField("u", []float64{-2, 0, 0, 0, 6}))
	must(s.Run(t.Context(), 100))
	if got := must(s.Field("u")); !slices.EqualFunc(got, []float64{-2, 0, 2, 4, 6}, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
		t.Errorf("got %v", got)
	}
}

func TestSetFieldRevivesARunThatBlewUp(t *testing.T) {
	s := openEquations(t, lotka.Options{Size: []int{1}, Start: map[string]float64{"u": 1}, Backend: "cpu"}, "u' = u^2")
	if series, err := s.Run(t.Context(), 5); err == nil || len(series.Time) != 2 {
		t.Fatalf("got %v, %v", series, err)
	}
	if err := s.SetField("u", []float64{-1}); err != nil {
		t.Fatal(err)
	}
	from := s.Time()
	if u := must(s.Run(t.Context(), 5)).Values["u"]; math.Abs(u[len(u)-1]+1/(6-from)) > 1e-5 {
		t.Errorf("got %v from t = %v", u, from)
	}
}

func TestMistakesInEquationsAreErrors(t *testing.T) {
	s := openEquations(t, lotka.Options{Size: []int{2}, Start: map[string]float64{"u": -1}, Backend: "cpu"}, "u' = -u")
	_, noEquations := lotka.DefineEquations(lotka.Equations{Name: "none"})
	_, twice := lotka.New(must(lotka.Builtin("hawick")), lotka.Options{Start: map[string]float64{"prey": 1}, StartFormulas: map[string]string{"prey": "x"}})
	_, spacing := lotka.New(must(lotka.Builtin("hawick")), lotka.Options{Spacing: -1})
	for says, err := range map[string]error{
		"0 equations":   noEquations,
		"set twice":     twice,
		"above 0":       spacing,
		"unknown field": s.SetField("v", []float64{1, 2}),
		"has 2 sites":   s.SetField("u", []float64{1}),
		"at index 1":    s.SetField("u", []float64{1, math.NaN()}),
		"no fields":     open(t, "contact", lotka.Options{Size: []int{8, 8}}).SetField("occupied", nil),
	} {
		if err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want %q", err, says)
		}
	}
	if got := must(s.Field("u")); !slices.Equal(got, []float64{-1, -1}) {
		t.Errorf("the refusals left %v", got)
	}
}

// Near u = 1 the step is unstable, but the cubic term keeps the values finite.
func TestAStepThatBecomesUnstableGivesAWarning(t *testing.T) {
	model, err := lotka.DefineEquations(lotka.Equations{Name: "allen-cahn", Equations: []string{"u' = laplacian(u) + 10*(u - u^3)"}})
	if err != nil {
		t.Fatal(err)
	}
	for dt, warnings := range map[float64]int{0.125: 1, 0.05: 0} {
		sim, err := lotka.New(model, lotka.Options{Size: []int{32, 32}, Dt: dt, StartFormulas: map[string]string{"u": "0.1 + 0.01*random()"}, Backend: "cpu"})
		if err != nil {
			t.Fatal(err)
		}
		before := sim.Warnings()
		if _, err := sim.Run(t.Context(), 50); err != nil || len(before) > 0 || len(sim.Warnings()) != warnings {
			t.Errorf("dt %v: got %q and then %q, %v", dt, before, sim.Warnings(), err)
		}
		if err := sim.Close(); err != nil {
			t.Error(err)
		}
	}
}
