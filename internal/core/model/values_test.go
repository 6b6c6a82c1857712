package model

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

func decay(rate string, parameters map[string]float64) *Source {
	return &Source{Name: "decay", States: []string{"A", "B"}, Reactions: []string{"A -> B @ " + rate}, Parameters: parameters}
}

func TestRatesAreFormulas(t *testing.T) {
	parameters := map[string]float64{"y": 0.25, "k": 2, "death-rate": 3, "exp": 5, "T": 7, "phase": -1}
	for rate, want := range map[string]float64{"1 - y": 0.75, "4*k": 8, "death-rate": 3, "Death-Rate": 3, "exp": 5, "t": 7, "t/T": 2, "-phase": 1, "[k, 1]": 2} {
		m, err := Build("", decay(rate, parameters), nil)
		if err != nil {
			t.Fatal(err)
		}
		if got := m.Rules.(Reactions).List[0].RateAt(Instant(0, 14)); got != want {
			t.Errorf("%s is %v, want %v", rate, got, want)
		}
	}
}

func TestValuesFollowEachOtherAndReadBack(t *testing.T) {
	m, err := New("washenberger", map[string]string{"sigma": "[1/4, lambda*sin(t)^2]", "mu": "sigma/2", "lambda": "4/5", "one_meal": "lambda > 0.5"})
	if err != nil {
		t.Fatal(err)
	}
	if w := m.Rules.(Washenberger); w.Mu != 0.125 || !w.OneMeal || w.At(Instant(1, math.Pi/2)).Mu != 0.4 || !w.Forced() || w.Listed() != 2 {
		t.Errorf("got %+v", w)
	}
	stored := map[string]string{}
	for _, p := range m.Parameters {
		var value any
		if text, err := json.Marshal(m.Stored(p)); err != nil || json.Unmarshal(text, &value) != nil {
			t.Fatal(err)
		}
		stored[p.Name] = StoredText(value)
	}
	want := m.Settings()
	if want["one_meal"] = "1"; !maps.Equal(stored, want) {
		t.Errorf("stored as %v, want %v", stored, want)
	}
}

func TestAStepHasTheMeanOfItsRate(t *testing.T) {
	m, _ := Build("", decay("t^3", nil), nil)
	if got := m.Rules.(Reactions).List[0].RateAt(DuringStep(0, 1, 0.5)); math.Abs(got-30) > 1e-12 {
		t.Errorf("got %v", got)
	}
}

func TestValuesThatAreRefused(t *testing.T) {
	for _, c := range []struct{ model, set, says string }{
		{"lipowski", "r=[0.2,1.2]", "kind 1: r=1.2 is out of range"}, {"lipowski", "r=2*cos(t)", "leaves its range at t = 0"}, {"lipowski", "r=0/0", "out of range"},
		{"lipowski", "r=r/2", "depends on itself"}, {"washenberger", "sigma=mu;mu=sigma", "sigma uses mu uses sigma"},
		{"washenberger", "sigma=[0,1];mu=[0,0,1]", "sigma has 2 values and mu has 3"}, {"washenberger", "sigma=[0,1];mu=[0,0,sigma]", "has 2 values"},
		{"washenberger", "ages=[0,1]", "whole lattice"}, {"washenberger", "sigma=[0,1];ages=sigma", "whole lattice"}, {"hawick", "coupling=[0,1]", "whole lattice"},
		{"gerami", "c=10+floor(t)", "cannot change in time"}, {"gerami", "l=[2,2.5]", "whole number"}, {"contact", "lambda=x", "for landscapes"},
	} {
		settings := map[string]string{}
		for pair := range strings.SplitSeq(c.set, ";") {
			name, text, _ := strings.Cut(pair, "=")
			settings[name] = text
		}
		if _, err := New(c.model, settings); !usage.Is(err) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s: got %v, want %q", c.set, err, c.says)
		}
	}
}

func TestParametersCannotMultiplyWithoutBound(t *testing.T) {
	parameters, settings := map[string]float64{"p0": 0}, map[string]string{"p0": "t"}
	for i := 1; i < MaxParameters; i++ {
		parameters[fmt.Sprint("p", i)], settings[fmt.Sprint("p", i)] = 0, fmt.Sprintf("p%d + p%[1]d", i-1)
	}
	if _, err := Build("", decay("p127", parameters), settings); !usage.Is(err) || !strings.Contains(err.Error(), "limit of 4000") {
		t.Errorf("got %v", err)
	}
}

func TestTheEarliestRateOutOfRangeIsNamed(t *testing.T) {
	for _, c := range []struct {
		model string
		set   map[string]string
		says  string
	}{
		{"washenberger", map[string]string{"sigma": "t/50", "mu": "[0.1, 0.3 - t/100]"}, "mu, on kind 1, leaves its range at t = 30"},
		{"hawick", map[string]string{"diffusion_prey": "t"}, "with dt 0.05, diffusion_prey leaves its range at t = 6.963"},
	} {
		m, _ := New(c.model, c.set)
		numerics, _ := m.Rules.Resolve(2, Numerics{})
		if _, err := CheckRates(m.Rules, 2, numerics, formula.Interval{High: 1000}); !usage.Is(err) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("got %v, want %q", err, c.says)
		}
		if until, err := CheckRates(m.Rules, 2, numerics, formula.Interval{High: 6}); until != 6 || err != nil {
			t.Errorf("up to 6: got %v, %v", until, err)
		}
	}
}

func TestRatesTooFastForTheStepAreNamed(t *testing.T) {
	for text, says := range map[string]string{
		"1 + sin(t)": "", "mod(t, 10) < 5": "", "t^8": "", "abs(t - 1.01)": "", "1 + sin(60*t)": "swings", "t > 1.33": "from t = 1.3,", "9*(abs(t - 2.01) < 0.001)": "from t = 2,",
	} {
		m, _ := New("hawick", map[string]string{"death": text})
		numerics, _ := m.Rules.Resolve(2, Numerics{})
		if got := Unresolved(m.Rules, numerics, 1000); !strings.Contains(got, says) || (got == "") != (says == "") {
			t.Errorf("%s: got %q, want %q", text, got, says)
		}
	}
}

func TestARateAtZeroThatWillRiseIsNoEnd(t *testing.T) {
	m, _ := Build("", decay("t > 100", nil), nil)
	if fates := m.Rules.Fates([]float64{1, 0}); fates[0] != Changing || fates[1] != Changing {
		t.Errorf("got %v", fates)
	}
}
