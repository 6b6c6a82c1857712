package sim

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("whole runs draw plots, which is slow under the race detector")
	}
}

// settingsFor reads keys and values as flags do, for a run on the reference in a new folder.
func settingsFor(t *testing.T, name, flags string) Settings {
	t.Helper()
	settings := Settings{Model: must(model.Lookup(name)), Backend: backend.Reference, Seed: new(uint64(1)), Out: t.TempDir()}
	for flag := range strings.FieldsSeq(flags) {
		key, text, _ := strings.Cut(flag, "=")
		if err := settings.Set(key, text); err != nil {
			t.Fatal(err)
		}
	}
	return settings
}

func run(ctx context.Context, settings Settings) (*Result, error) {
	return must(settings.Resolve()).Run(ctx, Hooks{})
}

func resume(ctx context.Context, dir folder.Dir, until float64, change func(*Settings)) (*Result, error) {
	return Resume(ctx, dir, func(settings *Settings) error {
		if settings.Time = &until; change != nil {
			change(settings)
		}
		return nil
	}, Hooks{})
}

func requireSameRun(t *testing.T, got, want *Result) {
	t.Helper()
	if got.Record.StateDigest != want.Record.StateDigest {
		t.Errorf("state_digest %s, want %s", got.Record.StateDigest, want.Record.StateDigest)
	}
	for _, name := range append([]string{folder.SeriesFile}, want.Record.Tables...) {
		if a, b := must(os.ReadFile(got.Dir.Path(name))), must(os.ReadFile(want.Dir.Path(name))); string(a) != string(b) {
			t.Errorf("%s is\n%s\nwant\n%s", name, a, b)
		}
	}
}

func TestEveryModelResumesExactly(t *testing.T) {
	skipIfShort(t)
	for _, definition := range model.Builtins() {
		moves := [][2]backend.Name{{backend.Reference, backend.Reference}, {backend.CPU, backend.GPU}}
		if _, rounds := must(definition.With(nil)).Rules.(model.Hawick); rounds {
			moves[1][1] = backend.CPU
		}
		for _, move := range moves {
			t.Run(fmt.Sprint(definition.Name, move), func(t *testing.T) {
				t.Parallel()
				flags := "size=24x20 sample=2 backend=" + string(move[0])
				whole := must(run(t.Context(), settingsFor(t, definition.Name, flags+" time=24")))
				part := must(run(t.Context(), settingsFor(t, definition.Name, flags+" time=13")))
				requireSameRun(t, must(resume(t.Context(), part.Dir, 24, func(s *Settings) { s.Backend = move[1] })), whole)
			})
		}
	}
}

func TestTablesSurviveAResumeAndGoWithForce(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	whole := must(run(t.Context(), settingsFor(t, "washenberger", "size=16 set=ages=1 time=30")))
	settings := settingsFor(t, "washenberger", "size=16 set=ages=1 time=13")
	part := must(run(t.Context(), settings))
	requireSameRun(t, must(resume(t.Context(), part.Dir, 30, nil)), whole)

	table := part.Dir.Path(part.Record.Tables[0])
	settings.Parameters, settings.Force = nil, true
	must(run(t.Context(), settings))
	if _, err := os.Stat(table); err == nil {
		t.Errorf("%s is left from the run that was replaced", table)
	}
}

// faulty is an engine whose named method fails.
type faulty struct {
	lattice.Engine
	method string
	fault  error
	// silent marks a Read that has given rubbish without a word, as from a lost device.
	silent bool
}

func (f *faulty) Advance(steps int64, rows [][]float64) (int, error) {
	if f.method == "Advance" {
		return 0, f.fault
	}
	return f.Engine.Advance(steps, rows)
}

func (f *faulty) Read(first int, dst []byte) error {
	if f.method == "Read" {
		return f.fault
	}
	if f.silent = f.method == "Measure"; f.silent {
		clear(dst)
		return nil
	}
	return f.Engine.Read(first, dst)
}

func (f *faulty) Measure(row []float64) error {
	if f.silent {
		return f.fault
	}
	return f.Engine.Measure(row)
}

func failingIn(method string, fault error) func(backend.Request) (*backend.Plan, error) {
	return func(request backend.Request) (*backend.Plan, error) {
		plan := must(choose.Plan(request))
		return plan.Through(func() (lattice.Engine, error) {
			if method == "Open" {
				return nil, fault
			}
			return &faulty{Engine: must(plan.Open()), method: method, fault: fault}, nil
		}), nil
	}
}

func TestFaultsNeverReplaceAGoodCheckpoint(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	first := must(run(t.Context(), settingsFor(t, "lipowski", "size=8 time=5")))
	path := first.Dir.Path(folder.CheckpointFile)
	good := string(must(os.ReadFile(path)))
	lost := errors.New("the context was lost")
	for _, c := range []struct {
		method string
		fault  error
		want   string
	}{
		{"Open", lost, "was lost"},
		{"Advance", lost, "the run failed after t = 5: the context was lost; go on from the checkpoint"},
		{"Read", lost, "checkpoint at t = 5"},
		{"Measure", lost, "checkpoint at t = 5"},
		{"Read", syscall.ENOSPC, "the disk is full"},
	} {
		_, err := resume(t.Context(), first.Dir, 10, func(s *Settings) { s.Prepare = failingIn(c.method, c.fault) })
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want an error with %q", c.method, err, c.want)
		}
		if string(must(os.ReadFile(path))) != good {
			t.Fatalf("%s: the checkpoint has changed", c.method)
		}
	}
	forced := settingsFor(t, "lipowski", "size=8 force=true")
	forced.Out, forced.Prepare = string(first.Dir), failingIn("Open", lost)
	if _, err := run(t.Context(), forced); !errors.Is(err, lost) {
		t.Errorf("got %v, want %v", err, lost)
	}
	requireSameRun(t, must(resume(t.Context(), first.Dir, 10, nil)), must(run(t.Context(), settingsFor(t, "lipowski", "size=8 time=10"))))
}

func TestStartingAgainChecksTheInitialState(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	snapshots := must(run(t.Context(), settingsFor(t, "contact", "size=8 time=1 snapshot-every=1"))).Dir.Snapshots()
	settings := settingsFor(t, "contact", "time=3")
	settings.Init = snapshots[1].Path
	whole := must(run(t.Context(), settings))

	settings.Out, settings.Prepare = t.TempDir(), failingIn("Advance", errors.New("lost"))
	if _, err := run(t.Context(), settings); err == nil {
		t.Fatal("the run did not fail")
	}
	original := must(os.ReadFile(settings.Init))
	must(0, os.WriteFile(settings.Init, must(os.ReadFile(snapshots[0].Path)), 0o666))
	if _, err := resume(t.Context(), folder.Dir(settings.Out), 3, nil); !strings.Contains(fmt.Sprint(err), "has changed since the run began") {
		t.Errorf("with another initial state: %v", err)
	}
	must(0, os.WriteFile(settings.Init, original, 0o666))
	requireSameRun(t, must(resume(t.Context(), folder.Dir(settings.Out), 3, nil)), whole)

	// With a checkpoint the file is no longer needed.
	must(0, os.Remove(settings.Init))
	if result := must(resume(t.Context(), whole.Dir, 4, nil)); filepath.Base(result.Record.Init) != filepath.Base(settings.Init) {
		t.Errorf("init is %q", result.Record.Init)
	}
}

func TestMillionSamplesHoldMemoryFlat(t *testing.T) {
	skipIfShort(t)
	var held []uint64
	measureHeap := Watcher{Steps: 250_000, Look: func(*Simulation) error {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		held = append(held, stats.HeapAlloc)
		return nil
	}}
	job := must(settingsFor(t, "lipowski", "size=4x4 time=250000 sample=0.25").Resolve())
	result := must(job.Run(t.Context(), Hooks{Watchers: []Watcher{measureHeap}}))
	// Keeping a single number of each row would take 6 MB.
	if held[4] > held[1]+1<<20 {
		t.Errorf("the heap grew: %v", held)
	}
	rows := 0
	must(0, result.Dir.ReadSeries(func(float64, []float64) error { rows++; return nil }))
	if rows != 1_000_001 {
		t.Errorf("%d rows", rows)
	}
}

func TestWallTimerLeavesTimeForTheFiles(t *testing.T) {
	small := lattice.Array{Shape: lattice.Cube(3, 64), Element: lattice.Uint8, Layers: 1}
	huge := lattice.Array{Shape: lattice.Cube(3, 4096), Element: lattice.Uint8, Layers: 1}
	tenMinutesLeft := time.Now().Add(-50 * time.Minute)
	timer := newWallTimer(tenMinutesLeft, time.Hour, small, true)
	if timer.nearlyOver() {
		t.Error("a small lattice stops ten minutes early")
	}
	if timer.stepped(11 * time.Minute); !timer.nearlyOver() {
		t.Error("a step that does not fit is begun")
	}
	if timer = newWallTimer(tenMinutesLeft, time.Hour, huge, false); !timer.nearlyOver() {
		t.Error("69 billion sites get less than ten minutes for a first checkpoint")
	}
	if timer.saved(time.Minute); timer.nearlyOver() {
		t.Error("a timed checkpoint does not replace the guess")
	}
	timer = newWallTimer(tenMinutesLeft, time.Hour, huge, false)
	if timer.sharedAmong(8, 17e9); timer.nearlyOver() {
		t.Error("eight ranks get the time of one")
	}
	if timer.sharedAmong(8, 69e9); !timer.nearlyOver() {
		t.Error("the disk is taken to get faster with more ranks")
	}
	timer = newWallTimer(tenMinutesLeft, time.Hour, huge, true)
	if timer.saved(3 * time.Minute); !timer.nearlyOver() {
		t.Error("69 billion sites get less than four minutes for the digest")
	}
}
