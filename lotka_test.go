package lotka_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka"
	"github.com/lotka-sim/lotka/cpu"
	"github.com/lotka-sim/lotka/gpu"
	"github.com/lotka-sim/lotka/reference"
)

func open(t *testing.T, name string, options lotka.Options) *lotka.Simulation {
	t.Helper()
	simulation := must(lotka.New(must(lotka.Builtin(name)), options))
	t.Cleanup(func() { check(simulation.Close()) })
	return simulation
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func TestCallsDoNotChangeTheCourse(t *testing.T) {
	options := lotka.Options{Size: []int{16, 8}, Sample: 2, Seed: 3}
	whole, parts := open(t, "lipowski", options), open(t, "lipowski", options)
	want := must(whole.Run(t.Context(), 10))
	var times, prey []float64
	for _, until := range []float64{0, 3, 4, 4, 10} {
		part := must(parts.Run(t.Context(), until))
		times, prey = append(times, part.Time...), append(prey, part.Values["prey"]...)
		check(parts.SetStates(must(parts.States())))
	}
	if !slices.Equal(times, []float64{0, 2, 4, 6, 8, 10}) || !slices.Equal(prey, want.Values["prey"]) {
		t.Errorf("got %v at %v, want %v", prey, times, want)
	}
	if !bytes.Equal(must(parts.States()), must(whole.States())) {
		t.Error("the last states differ")
	}
}

func TestTheDigestIsThatOfTheStates(t *testing.T) {
	simulation := open(t, "lipowski", lotka.Options{Size: []int{16, 8}})
	if got, want := must(simulation.Digest()), fmt.Sprintf("%x", sha256.Sum256(must(simulation.States()))); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got, err := open(t, "lipowski", lotka.Options{Size: []int{16, 8}, NoDigest: true}).Digest(); err == nil {
		t.Errorf("got %s with NoDigest", got)
	}
}

func TestFieldsAverageToDensities(t *testing.T) {
	for _, name := range []string{"lipowski", "antal-droz", "hawick"} {
		simulation := open(t, name, lotka.Options{Size: []int{12, 8}, Start: map[string]float64{"prey": 0.8, "predators": 0.2}})
		must(simulation.Run(t.Context(), 1))
		densities := must(simulation.Densities())
		for _, column := range []string{"prey", "predators"} {
			if mean := stat.Mean(must(simulation.Field(column)), nil); math.Abs(mean-densities[column]) > 1e-6 {
				t.Errorf("%s: the field %s has mean %v, want %v", name, column, mean, densities[column])
			}
		}
	}
}

func TestWrittenStateIsAnInitialState(t *testing.T) {
	first := open(t, "hawick", lotka.Options{Size: []int{6, 4}, Precision: 64, Parameters: map[string]any{"coupling": "inclusive", "growth": 2}})
	var file bytes.Buffer
	check(first.WriteNPY(&file))
	path := filepath.Join(t.TempDir(), "state.npy")
	check(os.WriteFile(path, file.Bytes(), 0o666))
	second := open(t, "hawick", lotka.Options{Init: path, Precision: 64})
	if !slices.Equal(second.Size(), []int{6, 4}) || !slices.Equal(must(first.Field("predators")), must(second.Field("predators"))) {
		t.Errorf("the state of size %v differs", second.Size())
	}
}

func TestMistakesAreErrors(t *testing.T) {
	lipowski := must(lotka.Builtin("lipowski"))
	fresh := func(m lotka.Model, options lotka.Options) error {
		_, err := lotka.New(m, options)
		return err
	}
	failure := func(_ any, err error) error { return err }
	small := lotka.Options{Size: []int{8}}
	sites, fields, closed := open(t, "contact", small), open(t, "hawick", small), open(t, "contact", small)
	must(sites.Run(t.Context(), 2))
	check(closed.Close())
	for want, err := range map[string]error{
		"no model":           fresh(lotka.Model{}, lotka.Options{}),
		"out of range":       fresh(lipowski, lotka.Options{Parameters: map[string]any{"r": 2}}),
		"size \"8x-8\"":      fresh(lipowski, lotka.Options{Size: []int{8, -8}}),
		"dimension 4":        fresh(lipowski, lotka.Options{Size: []int{4, 4, 4, 4}}),
		"threads \"-1\"":     fresh(lipowski, lotka.Options{Threads: -1}),
		"sample \"NaN\"":     fresh(lipowski, lotka.Options{Sample: math.NaN()}),
		"unknown back end":   fresh(lipowski, lotka.Options{Backend: "cuda"}),
		"unknown model":      failure(lotka.Builtin("lotka")),
		"1 states":           failure(lotka.Define(lotka.Reactions{Name: "one", States: []string{"A"}})),
		"at t = 2 already":   failure(sites.Run(t.Context(), 1)),
		"time +Inf":          failure(sites.Run(t.Context(), math.Inf(1))),
		"has 8 sites":        sites.SetStates(nil),
		"not a state number": sites.SetStates([]uint8{7: 2}),
		"unknown field":      failure(sites.Field("prey")),
		"use Field":          failure(fields.States()),
		"is closed":          failure(closed.Run(t.Context(), 1)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestNewOnTakesItsBackEndAndChecksItsOptions(t *testing.T) {
	model, err := lotka.Builtin("contact")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		backend lotka.Backend
		options lotka.Options
		want    string
	}{
		{lotka.Backend{}, lotka.Options{Size: []int{6, 6}}, "reference"},
		{cpu.New(cpu.Options{}), lotka.Options{Size: []int{6, 6}}, "multiples of 4"},
		{cpu.New(cpu.Options{SIMD: "sse"}), lotka.Options{}, "unknown instruction set"},
		{cpu.New(cpu.Options{Threads: -1}), lotka.Options{}, "threads -1"},
		{gpu.New(gpu.Options{Device: new(99)}), lotka.Options{}, "device 99"},
		{gpu.New(gpu.Options{Dispatch: "fuse"}), lotka.Options{}, `did you mean "fused"`},
		{gpu.New(gpu.Options{}), lotka.Options{Dispatch: "both"}, "unknown dispatch"},
		{gpu.New(gpu.Options{Dispatch: "fused"}), lotka.Options{Dispatch: "split"}, "leave one out"},
		{gpu.New(gpu.Options{Dispatch: "Split"}), lotka.Options{Size: []int{8, 8}, Dispatch: "split"}, "gpu"},
		{cpu.New(cpu.Options{}), lotka.Options{Size: []int{8, 8}, Dispatch: "fused"}, "cpu"},
		{reference.New(), lotka.Options{Backend: "cpu"}, "leave Options.Backend"},
		{reference.New(), lotka.Options{Threads: 2}, "leave Options.Backend"},
	} {
		simulation, err := lotka.NewOn(c.backend, model, c.options)
		got := fmt.Sprint(err)
		if err == nil {
			got = simulation.Backend()
			t.Cleanup(func() { _ = simulation.Close() })
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestASideOf1IsLeftOutOfTheRunAndKeptInItsSize(t *testing.T) {
	size := []int{12, 1, 8}
	thin, flat := open(t, "washenberger", lotka.Options{Size: size}), open(t, "washenberger", lotka.Options{Size: []int{12, 8}})
	must(thin.Run(t.Context(), 5))
	must(flat.Run(t.Context(), 5))
	var file bytes.Buffer
	check(thin.WriteNPY(&file))
	if !strings.Contains(file.String(), "(2, 8, 1, 12)") {
		t.Errorf("the header is %.80q", &file)
	}
	path := filepath.Join(t.TempDir(), "thin.npy")
	check(os.WriteFile(path, file.Bytes(), 0o666))
	for _, s := range []*lotka.Simulation{thin, open(t, "washenberger", lotka.Options{Init: path}), open(t, "washenberger", lotka.Options{Init: path, Size: size})} {
		if !slices.Equal(s.Size(), size) || !slices.Equal(must(s.Field("prey")), must(flat.Field("prey"))) {
			t.Errorf("size %v, or another state than that of 12x8", s.Size())
		}
	}
}
