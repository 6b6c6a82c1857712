package formula

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

func TestValues(t *testing.T) {
	for text, want := range map[string]float64{
		"-3^2": -9, "2^3^2": 512, "2^-1": 0.5, "1/2": 0.5, "8/4/2": 1, "1-2-3": -4, "mod(-1, 4)": 3, "mod(1, -4)": -3, "mod(5.5, 2)": 1.5,
		"1 + 1 < 3": 1, "-(1 > 0)": -1, ".5e1 + 5.": 10, "1e–3": 0.001, "2·π": 2 * math.Pi, "SIN(0)\u00a0+ K": 0.75,
		"2*death-rate": 4, "death-rate-k": 1.25, "Death‑Rate": 2,
	} {
		if got := mustParse(t, text).At(Point{}); got != want {
			t.Errorf("%s is %v, want %v", text, got, want)
		}
	}
}

func TestDeclaredNamesWin(t *testing.T) {
	scope := Scope{Parameters: []string{"t", "exp", "pi", "a", "b", "a-b", "e\u0301"}, Time: true}
	for text, want := range map[string]string{
		"t": "t", "exp*exp(a)": "(exp * exp(a))", "pi": "pi", "a-b": "a-b", "a - b": "(a - b)", "a-b-a": "(a-b - a)", "b-a": "(b - a)", "é": "e\u0301",
	} {
		if tree, err := Parse(text, scope); err != nil || tree.String() != want || tree.Uses(Time) {
			t.Errorf("%s: got %v, %v, want %s", text, tree, err, want)
		}
	}
	if tree, err := Parse("t/T", Scope{Parameters: []string{"T"}, Time: true}); err != nil || !tree.Uses(Time) || !slices.Equal(tree.Parameters(), []string{"T"}) {
		t.Errorf("t/T: got %v, %v", tree, err)
	}
}

func TestMistakesHaveTheirColumn(t *testing.T) {
	for _, c := range []struct {
		text   string
		column int
		says   string
	}{
		{"", 1, "the formula ends"}, {"1 +* 2", 4, `not "*"`}, {"sin(t", 6, "expected )"}, {"(1))", 4, `not ")"`}, {"2pi", 2, "write a product with *"},
		{"λ (1)", 3, "write a product with *"}, {"λ + λλ", 5, "unknown parameter"}, {"sine(t)", 1, `did you mean "sin"`}, {"sin", 1, "is a function"},
		{"0,5*t", 2, "decimal point"}, {"1 < t < 2", 7, "cannot be chained"}, {"t = 1", 3, "=="}, {"t % 2", 3, "mod(a, b)"}, {"t and 1", 3, `for "and"`}, {"min(1)", 1, "two arguments"},
		{"sin(0,5)", 1, "one argument"}, {"1 + x", 5, "for landscapes"}, {"random()", 1, "for landscapes"}, {"1e999", 1, "too large"}, {"t; }", 2, `not ";"`},
		{strings.Repeat("(", 60) + "1" + strings.Repeat(")", 60), 52, "nested more than 50"},
	} {
		_, err := Parse(c.text, Scope{Parameters: []string{"λ"}, Time: true})
		if placed, ok := errors.AsType[*Error](err); !ok || !usage.Is(err) || placed.Column != c.column || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%q: got %v, want column %d and %q", c.text, err, c.column, c.says)
		}
	}
	for text, says := range map[string]string{"x + t": "cannot change in time", "z": "2D lattice has no z", strings.Repeat("1+", MaxLength): "limit of 1000"} {
		if _, err := Parse(text, Scope{Dim: 2}); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%.20q: got %v, want %q", text, err, says)
		}
	}
}

func TestLists(t *testing.T) {
	items, err := ParseList(" [0.2,min(t, 1) , 3,]", Scope{Time: true}, 3)
	if err != nil || len(items) != 3 || items[1].Text != "min(t, 1)" || items[2].Value != 3 {
		t.Errorf("got %v, %v", items, err)
	}
	for _, text := range []string{"[]", "[1", "[1 2]", "[1,,2]", "[1]*2", "[1,2,3,4]", "[1,2, 4]", "[[1]]"} {
		if _, err := ParseList(text, Scope{}, 3); !usage.Is(err) {
			t.Errorf("%s: got %v", text, err)
		}
	}
	if got := Split("a=[1,2],b=min(1,2),c=3", ','); !slices.Equal(got, []string{"a=[1,2]", "b=min(1,2)", "c=3"}) {
		t.Errorf("got %q", got)
	}
}

func TestCallsOfRandomAreUniformAndIndependent(t *testing.T) {
	const sites = 1 << 16
	values, others := make([]float64, sites), make([]float64, sites)
	var evaluator RowEvaluator
	tree := mustParse(t, "(random() < 0.3)*(random() < 0.5)")
	evaluator.Evaluate(tree, Point{Seed: 1, Site: 3}, values)
	evaluator.Evaluate(tree, Point{Seed: 2, Site: 3}, others)
	var ones, beside, shared float64
	for i, value := range values {
		if value != tree.At(Point{Seed: 1, Site: 3 + i}) {
			t.Fatalf("site %d has another value in a row", i)
		}
		ones, beside, shared = ones+value, beside+value*values[(i+1)%sites], shared+value*others[i]
	}
	for _, c := range [][2]float64{{ones, 0.15}, {beside, 0.15 * 0.15}, {shared, 0.15 * 0.15}} {
		if want := c[1] * sites; math.Abs(c[0]-want) > 5*math.Sqrt(want) {
			t.Errorf("counted %v, want %v", c[0], want)
		}
	}
}

func TestMeansSeeJumpsAndPulses(t *testing.T) {
	for text, want := range map[string]float64{
		"t^3": 1.44140625, "sin(4*t)": math.Cos(4) - math.Cos(5), "t > 1": 1, "t >= 1.25": 0, "t > 1.03": 0.88, "floor(t + 0.9)": 1.6, "mod(t, 1.2)": 0.885,
		"50*(t > 1.1)*(t < 1.1002)": 0.04, "1 + exp(-((t - 1.03)/0.002)^2)": 1 + 0.008*math.Sqrt(math.Pi), "abs(t - 1.125)": 0.0625, "sin(t)^2 + cos(t)^2": 1,
	} {
		got := mustParse(t, text).Mean(Interval{1, 1.25}, func(value float64) float64 { return value })
		if math.Abs(got-want) > 3e-4*math.Abs(want) {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}

func TestRangeCheckFindsTheFirstTime(t *testing.T) {
	const end = 1e12
	for text, want := range map[string]float64{
		"0.5 + 0.5*sin(t)": end, "mod(t, 20) < 10": end, "min(1, t/100)": end, "exp(-t)*sin(t)^2": end,
		"0.3 + t/100": 70, "0.5 + 0.6*sin(t)": math.Asin(5.0 / 6), "sqrt(1 - t/1e9)": 1e9, "0.5 + (abs(t - 123456) < 0.1)": 123455.9, "t*t/(1 + t*t) + t/1e4": 21.5289,
	} {
		check := RangeCheck{Allowed: Interval{0, 1}, Resolution: 0.125, Budget: 1 << 20}
		if until, leaves := check.Run(mustParse(t, text), Interval{0, end}); leaves != (want < end) || math.Abs(until-want) > 1e-5*want {
			t.Errorf("%s: got %v, %v, want %v", text, until, leaves, want)
		}
	}
	check := RangeCheck{Allowed: Interval{0, 1}, Resolution: 0.125, Budget: 1 << 16}
	if until, leaves := check.Run(mustParse(t, "t - floor(t)"), Interval{0, end}); leaves || until < 100 || until > 1e5 {
		t.Errorf("on a small budget: got %v, %v", until, leaves)
	}
}
