package spread

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

const sir = "S I R; I + S -> I + I @ k; I -> R @ 1"

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// settingsOf takes a built-in model's name, or states and reactions with a rate k, and then keys and their values.
func settingsOf(t testing.TB, text, keys string) (settings sim.Settings) {
	t.Helper()
	var err error
	if parts := strings.Split(text, "; "); len(parts) == 1 {
		settings.Model, err = model.Lookup(text)
	} else {
		settings.Model, err = model.Source{Name: "own", States: strings.Fields(parts[0]), Reactions: parts[1:], Parameters: map[string]float64{"k": 1}}.Define()
	}
	must(t, err)
	for pair := range slices.Chunk(strings.Fields("seed 1 "+keys), 2) {
		must(t, settings.Set(pair[0], pair[1]))
	}
	return settings
}

func jobOf(t testing.TB, text, keys string) *Job {
	t.Helper()
	job, err := Resolve(settingsOf(t, text, keys))
	must(t, err)
	return job
}

func resultOf(t testing.TB, text, keys string) *Result {
	t.Helper()
	result, err := jobOf(t, text, keys).Run(t.Context())
	must(t, err)
	return result
}

func ensembleOf(t testing.TB, text, keys string, times ...float64) *ensemble {
	t.Helper()
	e, err := jobOf(t, text, keys).newEnsemble(0, 1)
	must(t, err)
	e.times = times
	return e
}

func exactly(value float64) analysis.Estimate { return analysis.Estimate{Value: value} }

// agree allows four errors, which chance exceeds once in 16,000 times.
func agree(t *testing.T, what string, got, want analysis.Estimate) {
	t.Helper()
	if !(math.Abs(got.Value-want.Value) <= 4*math.Hypot(got.Error, want.Error)+1e-12) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("many events are slow under the race detector")
	}
}
