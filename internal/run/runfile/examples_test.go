package runfile_test

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/run/runfile"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// finish runs settings, with keys and values laid over them, and returns the last row and state.
func finish(t *testing.T, settings sim.Settings, pairs ...string) (row []float64, state []byte) {
	t.Helper()
	for pair := range slices.Chunk(append(pairs, "seed", "1"), 2) {
		must(t, settings.Set(pair[0], pair[1]))
	}
	job, err := settings.Resolve()
	must(t, err)
	s, err := job.Open()
	must(t, err)
	defer func() { must(t, s.Close()) }()
	must(t, s.AdvanceTo(t.Context(), s.Steps, nil))
	row, err = s.Measure()
	must(t, err)
	dense, err := s.Plan.Array().ReadAll(s.Engine)
	must(t, err)
	return row, dense.Data
}

func example(t *testing.T, name string) sim.Settings {
	settings, err := runfile.Load(filepath.Join("../../../examples", name))
	must(t, err)
	return settings
}

func TestEveryExampleRunsAndKeepsAllItsSpecies(t *testing.T) {
	paths, err := filepath.Glob("../../../examples/*.toml")
	if err != nil || len(paths) < 4 {
		t.Fatalf("%v, %v", paths, err)
	}
	for _, path := range paths {
		ends := filepath.Base(path) == "sir.toml" // An epidemic with lasting immunity burns out.
		settings, flags := example(t, filepath.Base(path)), []string{"time", "60", "replicas", "none"}
		if settings.Dim != 3 && settings.Landscape == "" && filepath.Base(path) != "invasion.toml" {
			flags = append(flags, "size", "128x128")
		}
		if row, _ := finish(t, settings, flags...); slices.Min(row) < 0.02 && !ends {
			t.Errorf("%s ends with the densities %v", path, row)
		}
	}
}

func TestTheExamplesDieOutWhereTheyShould(t *testing.T) {
	for _, c := range []struct {
		name, parameter string
		column          int
	}{{"sirs.toml", "infection=0.8", 1}, {"lotka-volterra.toml", "predation=0.1", 2}} {
		if row, _ := finish(t, example(t, c.name), "size", "64x64", "time", "200", "set", c.parameter); row[c.column] != 0 {
			t.Errorf("%s with %s ends with %v", c.name, c.parameter, row)
		}
	}
}

// The arms of spirals are domains of one species. In a well-mixed lattice a third of the pairs would be alike.
func TestRockPaperScissorsSortsIntoDomains(t *testing.T) {
	_, state := finish(t, example(t, "rock-paper-scissors.toml"), "size", "128x128", "time", "80")
	var pairs, alike float64
	for i, here := range state[2:] {
		if here != 0 && state[i] != 0 {
			if pairs++; here == state[i] {
				alike++
			}
		}
	}
	if !(alike/pairs > 0.6) {
		t.Errorf("%.2f of the pairs two sites apart are alike", alike/pairs)
	}
}

func TestSatulovskyTomeFromAFileIsTheBuiltInBitForBit(t *testing.T) {
	builtin, err := model.Lookup("satulovsky-tome")
	must(t, err)
	for _, backend := range []string{"reference", "cpu"} {
		flags := []string{"size", "48x32", "time", "20", "set", "lambda_b=3", "backend", backend}
		wantRow, want := finish(t, sim.Settings{Model: builtin}, flags...)
		row, got := finish(t, example(t, "satulovsky-tome.toml"), flags...)
		if !slices.Equal(got, want) || !slices.Equal(row[1:], wantRow) || slices.Min(row) == 0 {
			t.Errorf("%s: got %v, want %v", backend, row, wantRow)
		}
	}
}
