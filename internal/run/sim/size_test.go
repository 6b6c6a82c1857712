package sim

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/output/npy"
)

func hasNote(job *Job, text string) bool {
	return strings.Contains(strings.Join(job.Notes, "\n"), text)
}

func lastDigest(t *testing.T, job *Job) string {
	t.Helper()
	s := must(job.Open())
	defer func() { must(0, s.Close()) }()
	must(0, s.AdvanceTo(t.Context(), s.Steps, nil))
	return must(s.Digest())
}

func TestASideOf1IsAnAxisLeftOut(t *testing.T) {
	for _, definition := range model.Builtins() {
		for _, backend := range []string{"reference", "cpu", "gpu"} {
			t.Run(definition.Name+" "+backend, func(t *testing.T) {
				t.Parallel()
				job := func(size string) *Job {
					return must(settingsFor(t, definition.Name, "time=2 backend="+backend+" size="+size).Resolve())
				}
				want := lastDigest(t, job("12x8"))
				for _, size := range []string{"12x8x1", "12x1x8 dim=3", "1x12x8 dim=2"} {
					if got := job(size); lastDigest(t, got) != want || !hasNote(got, "the lattice is 12x8, in 2D") {
						t.Errorf("%s is another run than 12x8, or its notes are wrong: %q", size, got.Notes)
					}
				}
			})
		}
	}
}

func TestFewSides(t *testing.T) {
	for flags, want := range map[string]string{"size=1": "1", "size=1x1x1 dim=3": "1", "size=1x8x1": "8", "size=2x1x2": "2x2"} {
		if got := must(settingsFor(t, "washenberger", flags).Resolve()).Plan.Shape; got.String() != want {
			t.Errorf("%s: got %v, want %s", flags, got, want)
		}
	}
	for flags, want := range map[string]string{"size=1": "a lone site has no neighbour", "size=8x8x1 dim=1": "3 sides, but dim is 1"} {
		if _, err := settingsFor(t, "contact", flags).Resolve(); !usage.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", flags, err, want)
		}
	}
}

func TestAnArraysAxesOfLength1AreLeftOut(t *testing.T) {
	// The axes are x first, and the layers count among them.
	for name, forms := range map[string][]lattice.Shape{
		"contact":      {{12, 8, 1}, {12, 1, 8}, {1, 12, 8}, {12, 8, 1, 1}, {1, 12, 1, 8}},
		"washenberger": {{12, 8, 1, 2}, {12, 1, 8, 2}, {1, 12, 8, 2}, {12, 8, 2, 1}},
	} {
		plain := must(settingsFor(t, name, "size=12x8 time=2").Resolve())
		if name == "contact" {
			plain.Settings.Start = map[string]float64{"occupied": 0.5}
		}
		array := plain.Plan.Array()
		state, want := must(plain.Plan.Model.Rules.Start(array, plain.Settings.Start, plain.Seed)), lastDigest(t, plain)
		for _, axes := range forms {
			file := must(os.Create(filepath.Join(t.TempDir(), "state.npy")))
			must(0, npy.Write(file, lattice.Array{Shape: axes, Element: array.Element, Layers: 1}, state))
			must(0, file.Close())
			resolve := func(flags string) (*Job, error) {
				settings := settingsFor(t, name, "time=2 "+flags)
				settings.Init = file.Name()
				return settings.Resolve()
			}
			for _, flags := range []string{"", "dim=2", "size=12x8", "size=12x1x8 dim=3"} {
				if job := must(resolve(flags)); job.Plan.Shape.String() != "12x8" || lastDigest(t, job) != want {
					t.Errorf("%s from %v with %q is another run, on %v", name, axes, flags, job.Plan.Shape)
				}
			}
			for _, flags := range []string{"dim=1", "size=8x12x1", "size=12"} {
				if _, err := resolve(flags); !usage.Is(err) {
					t.Errorf("%s from %v with %q: got %v", name, axes, flags, err)
				}
			}
		}
	}
}

func TestAStoredRunKeepsItsSides(t *testing.T) {
	thin := 0
	for _, path := range fixtures() {
		record := must(folder.Dir(path).Record())
		job, want := must(must(SettingsOf(record)).Resolve()), slices.Contains(record.Size, 1)
		if !slices.Equal(job.Plan.Shape, record.Size) || hasNote(job, fmt.Sprint("as it began, on ", record.Size)) != want {
			t.Errorf("%s goes on on %v, with %q", path, job.Plan.Shape, job.Notes)
		}
		if want {
			thin++
		}
	}
	if thin == 0 {
		t.Error("no fixture has a side of 1")
	}
}
