package model

import (
	"math"
	"math/cmplx"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// own builds equations, which are separated by semicolons and may use k.
func own(equations, k string, settings FieldSettings) (*Model, error) {
	source := &Source{Name: "own", Equations: strings.Split(equations, ";"), Formulas: map[string]string{"k": k}}
	m, err := Build("", source, nil)
	if err != nil {
		return nil, err
	}
	return m.WithFieldSettings(settings)
}

func mustOwn(t *testing.T, equations, k string, settings FieldSettings) *Model {
	t.Helper()
	m, err := own(equations, k, settings)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// says checks an error against a pattern, which is empty if there must be none.
func says(t *testing.T, what string, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && !regexp.MustCompile(want).MatchString(err.Error()) {
		t.Errorf("%s: got %v, want %q", what, err, want)
	}
}

func TestEquationsAreReadAsPeopleWriteThem(t *testing.T) {
	for _, text := range []string{"x' = -y;y' = x", " dx/dt=-y; ∂y/∂t = x", "x’ = −y;y′ = x"} {
		e := mustOwn(t, text, "1", FieldSettings{}).Rules.(Equations)
		if p := (formula.Point{Fields: []float64{2, 3}}); !slices.Equal(e.Names, []string{"x", "y"}) || e.Slopes[0].At(p) != -3 || e.Slopes[1].At(p) != 2 {
			t.Errorf("%s: got %v, %v", text, e.Names, e.Slopes)
		}
	}
	for text, want := range map[string]string{
		"u = -u": "expected a field's name", "u'' = -u": "two equations", "u' = 1;u' = 2": "has an equation already", "k' = 1": "is a parameter too",
		"t' = 1": "is the time", "u' = u +": "column 9", "u' = v": `unknown field or parameter "v"`, "u' = 1/t": "leaves its range at t = 0",
		strings.Repeat("u' = 1;", 8) + "v' = 1": "9 equations",
	} {
		_, err := own(text, "1", FieldSettings{})
		if says(t, text, err, want); !usage.Is(err) {
			t.Errorf("%s: %v is not bad input", text, err)
		}
	}
}

// With a spacing of 0.5 in 2D, the shortest waves have a Laplacian of −32 times their value.
func TestAStepBeyondTheDiffusionsLimitIsRefused(t *testing.T) {
	for _, c := range []struct {
		equations, k, method string
		dt                   float64
		want                 string
	}{
		{"u' = k*laplacian(u)", "2", Euler, 1.0 / 32, ""},
		{"u' = k*laplacian(u)", "2", Euler, 0.0313, "diffusion 2 and spacing 0.5 in 2D, euler is stable only up to dt = 0.03125"},
		{"u' = (u + laplacian(u))/k", "[1, 0.25]", RK4, 0.03, "diffusion 4 .* 0.02176"},
		{"u' = laplacian(u) + 4*laplacian(v);v' = laplacian(u) + laplacian(v)", "1", Euler, 0.05, "diffusion 3 .* 0.02083"},
		{"u' = laplacian(u) + 99*laplacian(v);v' = laplacian(v)", "1", Euler, 0.06, ""},
		{"u' = laplacian(u) - laplacian(v);v' = laplacian(u) + laplacian(v)", "1", Euler, 0.04, "1 ± 1i .* 0.03125"},
		{"u' = -laplacian(v);v' = laplacian(u)", "1", Euler, 1e-6, "no dt is stable; use --method rk4"},
		{"u' = -laplacian(v);v' = laplacian(u)", "1", RK4, 0.09, "0.08838"}, // √8/32
		{"u' = laplacian(u)*z", "1", RK4, 0.01, "2D lattice has no z"},
	} {
		_, err := mustOwn(t, c.equations, c.k, FieldSettings{Spacing: 0.5}).Rules.Resolve(2, Numerics{Dt: c.dt, Method: c.method})
		says(t, c.equations, err, c.want)
	}
	growing := mustOwn(t, "u' = (1 + k)*laplacian(u)", "t", FieldSettings{})
	_, err := CheckRates(growing.Rules, 1, Numerics{Dt: 0.1, Method: Euler}, formula.Interval{High: 9})
	says(t, "a diffusion that grows", err, "diffusion of u leaves its range at t = 4: it must be at most 5")
}

func TestTheStableStepIsWhereRK4StopsDamping(t *testing.T) {
	for angle := 0.0; angle <= math.Pi/2; angle += 0.01 {
		rate := cmplx.Rect(7, angle)
		gain := func(share float64) float64 {
			z := -rate * complex(share*stableStep(rate, RK4), 0)
			return cmplx.Abs(1 + z + z*z/2 + z*z*z/6 + z*z*z*z/24)
		}
		if !(gain(0.999) < 1 && gain(1.001) > 1) {
			t.Errorf("angle %v: gains %v and %v", angle, gain(0.999), gain(1.001))
		}
	}
}

func TestTheStartShowsWhatTheFormDoesNot(t *testing.T) {
	shape, n := lattice.Shape{100}, Numerics{Dt: 0.1, Method: Euler, Precision: 32}
	for _, c := range []struct{ equations, start, want string }{
		{"u' = u/20*laplacian(u)", "x", ""},
		{"u' = u/10*laplacian(u)", "x", "diffusion 9.8 at x = 98 .* 0.05102"},
		{"u' = 9*(x == 41)*laplacian(u)", "x", "at x = 41"},
		{"u' = laplacian(u)/(x + 0.01)", "x", ""},
		{"u' = -laplacian(u)", "x", "^warning: .*negative"},
		{"u' = -u^2", "x", "^warning: .* rate of 196: .* --dt 0.005"},
		{"u' = v;v' = laplacian(u)", "x", "^warning: .* rate of 2: .* --method rk4"},
		{"u' = v/2;v' = -u/2", "x", ""},
		{"v' = 1 - v;u' = 1e-6*(2 - u)", "1", "^warning: .* change u by no more than 2.0e-07 .* --precision 64"},
		{"u' = laplacian(u) + 1e-6", "1", "^warning: .* change u"},
		{"u' = u*(1 - u)", "0.5", ""},
		{"u' = -u*v;v' = u*v - v/2", "1", ""},
		{"u' = 1e-6 + (t > 5)", "1", ""},
		{"u' = u/(u + 1e-50)", "1", "^warning: .* 1e-50, which 32 bits cannot hold"},
	} {
		m, err := mustOwn(t, c.equations, "1", FieldSettings{StartFormulas: map[string]string{"u": c.start}}).On(landscape.Spec{Shape: shape, Edges: landscape.Edges{landscape.Fixed}})
		if err != nil {
			t.Fatal(err)
		}
		start, err := m.Rules.Start(m.Rules.Array(shape, Numerics{Precision: 64}), nil, 1)
		if err != nil {
			t.Fatal(err)
		}
		warning, err := m.Rules.(Equations).CheckStart(shape, n, start)
		if warning != "" {
			err = FaultError("warning: " + warning)
		}
		says(t, c.equations, err, c.want)
	}
}

func TestStartFormulas(t *testing.T) {
	const sites = 10000
	starts := map[string]string{"u": "random()", "V": "random()", "p": "k*sqrt(x - 1)"}
	m, err := mustOwn(t, "u' = 0;v' = 0;p' = 0;q' = 0;r' = 0", "[1, -2]", FieldSettings{0.5, starts}).
		On(landscape.Spec{Shape: lattice.Shape{sites}, Formula: "(random() < 0.5) - 2*(x < 1)", Seed: 7})
	if err != nil {
		t.Fatal(err)
	}
	array := m.Rules.Array(lattice.Shape{sites}, Numerics{Precision: 64})
	source, err := m.Rules.Start(array, map[string]float64{"q": -3}, 7)
	if err != nil {
		t.Fatal(err)
	}
	state, err := array.ReadAll(source)
	if err != nil {
		t.Fatal(err)
	}
	var u, v, kinds []float64
	for site := 2; site < sites; site++ {
		at := func(field int) float64 { return array.Element.Get(state.Data, field*sites+site) }
		kind := float64(m.Landscape.KindAt(site))
		if u, v, kinds = append(u, at(0)), append(v, at(1)), append(kinds, kind); at(2) != (1-3*kind)*math.Sqrt(float64(site)/2-1) || at(3) != -3 || at(4) != 0 {
			t.Fatalf("site %d of kind %v has %v, %v and %v", site, kind, at(2), at(3), at(4))
		}
	}
	// Four standard errors of independent draws.
	if a, b := stat.Correlation(u, v, nil), stat.Correlation(u, kinds, nil); !(max(math.Abs(a), math.Abs(b)) < 4/math.Sqrt(sites)) {
		t.Errorf("correlations of %v and %v", a, b)
	}
	source, _ = mustOwn(t, "u' = 0;v' = 0;p' = 0;q' = 0;r' = 0", "1", FieldSettings{0.5, starts}).Rules.Start(array, nil, 7)
	_, err = array.ReadAll(source)
	says(t, "without the outside", err, `start p=.* at x = 0: NaN is not a value of p`)
}

func TestABlowupHasItsLikelyCause(t *testing.T) {
	for equations, want := range map[string]string{
		"u' = u^2":                          "u grows without bound in the equations themselves",
		"u' = 100*(0.5 - u)":                "dt 0.05 is too long for the reactions of u",
		"u' = 1e5*(0.5 - u)":                "rate of 1e\\+05; use --dt 1e-05",
		"u' = 10*laplacian(u) + 30*(1 - u)": "reactions and the diffusion together; use --dt 0.01",
		"u' = (u/10)^2":                     "u grows without bound in the equations themselves",
		"u' = -laplacian(u)":                "negative diffusion",
		"u' = -2*sqrt(u) - 1":               "u' has met the sqrt of a negative number; bound",
		"u' = u/(k - 1)":                    "u' has met a division by zero",
		"u' = u*(1 - u)":                    "too long for the reactions somewhere",
		"u' = u*laplacian(u)":               "the diffusion, which is not constant",
	} {
		monitor := NewMonitor(mustOwn(t, equations+";v' = v/2", "1", FieldSettings{}).Rules.(Equations), 1, Numerics{0.05, 32, RK4})
		says(t, equations, monitor.JudgeMeans([]float64{1, 1}, 0), "")
		says(t, equations, monitor.JudgeMeans([]float64{math.NaN(), 1}, 60), "^u blew up, and became NaN or infinite by t = 3: .*"+want)
	}
}
