package model

import (
	"bytes"
	"maps"
	"math"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

func TestEveryBuiltinReadsItsOwnSettingsBack(t *testing.T) {
	for _, definition := range Builtins() {
		first, err := definition.With(nil)
		if err != nil {
			t.Fatal(err)
		}
		if again, err := New(definition.Name, first.Settings()); err != nil || !maps.Equal(again.Values, first.Values) {
			t.Errorf("%s: got %v, %v", definition.Name, again, err)
		}
	}
}

func TestBadSettingsAreRefused(t *testing.T) {
	for _, settings := range []map[string]string{
		{"r": "1.5"}, {"r": "-0.1"}, {"r": "NaN"}, {"r": "0,3"}, {"r": ""}, {"rr": "0.3"}, {"r": "0.3", "R": "0.4"},
	} {
		if _, err := New("lipowski", settings); !usage.Is(err) {
			t.Errorf("%v: got %v", settings, err)
		}
	}
}

func TestAUnitOfTimeIsWholeSteps(t *testing.T) {
	for lambda, want := range map[string]float64{"0.5": 4, "1.6488": 7, "2": 8, "100": 400} {
		m, err := New("contact", map[string]string{"lambda": lambda})
		if err != nil {
			t.Fatal(err)
		}
		if got := m.Rules.StepsPerUnit(Numerics{Dt: DefaultDt}); got != want {
			t.Errorf("lambda %s: got %v steps, want %v", lambda, got, want)
		}
	}
}

func TestStartHasItsDensitiesInAnyPieces(t *testing.T) {
	m, err := New("lipowski", nil)
	if err != nil {
		t.Fatal(err)
	}
	array := m.Rules.Array(lattice.Cube(3, 100), Numerics{})
	start, err := m.Rules.Start(array, map[string]float64{"prey": 0.7, "predators": 0.001}, 1)
	if err != nil {
		t.Fatal(err)
	}
	whole, err := array.ReadAll(start)
	if err != nil {
		t.Fatal(err)
	}
	sites := float64(array.Len())
	for state, p := range []float64{0.3 * 0.999, 0.7 * 0.999, 0.3 * 0.001, 0.7 * 0.001} {
		if got := float64(bytes.Count(whole.Data, []byte{byte(state)})); math.Abs(got-p*sites) > 5*math.Sqrt(sites*p*(1-p)) {
			t.Errorf("state %d: got %v, want %v", state, got/sites, p)
		}
	}
	piece := make([]byte, 40001)
	if err := start.Read(12345, piece); err != nil || !bytes.Equal(piece, whole.Data[12345:][:len(piece)]) {
		t.Errorf("a piece differs from the whole: %v", err)
	}
}
