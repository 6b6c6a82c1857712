package sim

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

// freezing makes any engine a lattice.Freezer. A test acts through its functions, which may be nil.
type freezing struct {
	lattice.Engine
	array lattice.Array
	// bytes replaces the size of a frozen copy, unless it is 0.
	bytes int
	// advancing comes before the steps from a step on, and reading before a read of a frozen step.
	advancing, measuring, reading func(step int64) error

	step           int64
	freezes, reads int
}

func call(f func(int64) error, step int64) error {
	if f == nil {
		return nil
	}
	return f(step)
}

func (f *freezing) Advance(steps int64, rows [][]float64) (int, error) {
	if err := call(f.advancing, f.step); err != nil {
		return 0, err
	}
	f.step += steps * int64(len(rows))
	return f.Engine.Advance(steps, rows)
}

func (f *freezing) Measure(row []float64) error {
	return cmp.Or(call(f.measuring, f.step), f.Engine.Measure(row))
}

func (f *freezing) Read(first int, dst []byte) error {
	f.reads++
	return f.Engine.Read(first, dst)
}

func (f *freezing) FrozenBytes() int { return cmp.Or(f.bytes, f.array.Bytes()) }

func (f *freezing) Freeze(room []byte) (lattice.Source, error) {
	f.freezes++
	return frozenCopy{&lattice.Dense{Array: f.array, Data: room}, f.step, f.reading}, f.Engine.Read(0, room)
}

type frozenCopy struct {
	lattice.Source
	step    int64
	reading func(int64) error
}

func (c frozenCopy) Read(first int, dst []byte) error {
	return cmp.Or(call(c.reading, c.step), c.Source.Read(first, dst))
}

func (f *freezing) run(ctx context.Context, settings Settings) (*Result, error) {
	settings.Prepare = func(request backend.Request) (*backend.Plan, error) {
		plan := must(choose.Plan(request))
		return plan.Through(func() (lattice.Engine, error) {
			f.Engine, f.array = must(plan.Open()), plan.Array()
			return f, nil
		}), nil
	}
	return run(ctx, settings)
}

// holdUp makes the first read of each frozen state before step end wait until the run loop has come to
// its next steps and has called meanwhile. A run that writes in the foreground would never get there.
func (f *freezing) holdUp(end int64, meanwhile func()) {
	arrived, released, freezes := make(chan struct{}), make(chan struct{}), 0
	var held atomic.Int64
	f.advancing = func(int64) error {
		if freezes < f.freezes {
			freezes = f.freezes
			<-arrived
			meanwhile()
			released <- struct{}{}
		}
		return nil
	}
	f.reading = func(step int64) error {
		if step < end && held.Swap(step+1) != step+1 {
			arrived <- struct{}{}
			<-released
		}
		return nil
	}
}

// withFiles has 40 steps, a snapshot at every eighth, and checkpoints as often as they can be had.
func withFiles(t *testing.T) Settings {
	settings := settingsFor(t, "lipowski", "size=12x8 time=10 sample=0.5 snapshot-every=2")
	settings.CheckpointEvery = time.Nanosecond
	return settings
}

func requireSameFiles(t *testing.T, got, want *Result) {
	t.Helper()
	requireSameRun(t, got, want)
	a, b := got.Dir.Snapshots(), want.Dir.Snapshots()
	if len(a) != len(b) {
		t.Fatalf("the snapshots are %v, want %v", a, b)
	}
	for i := range b {
		if !bytes.Equal(must(os.ReadFile(a[i].Path)), must(os.ReadFile(b[i].Path))) {
			t.Errorf("%s differs from %s", a[i].Path, b[i].Path)
		}
	}
}

func TestARunStepsBesideItsFilesAndSurvivesAKillMeanwhile(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	want, settings, engine := must(run(t.Context(), withFiles(t))), withFiles(t), &freezing{}
	var killed []folder.Dir
	engine.holdUp(40, func() {
		killed = append(killed, folder.Dir(t.TempDir()))
		must(0, os.CopyFS(string(killed[len(killed)-1]), os.DirFS(settings.Out)))
	})
	requireSameFiles(t, must(engine.run(t.Context(), settings)), want)
	if engine.reads > 0 || len(killed) < 5 {
		t.Fatalf("the engine was read %d times, and %d batches were written beside the steps", engine.reads, len(killed))
	}
	for _, dir := range []folder.Dir{killed[0], killed[len(killed)/2], killed[len(killed)-1]} {
		if record := must(dir.Record()); record.CheckpointTime != nil {
			saved := must(dir.OpenCheckpoint(func(*folder.Checkpoint) error { return nil }))
			if record.Time != saved.Record.Time || *record.CheckpointTime != record.Time || record.StateDigest != "" {
				t.Errorf("the record is %+v, and its checkpoint is at t = %v", record, saved.Record.Time)
			}
			must(0, saved.Close())
		} else if dir == killed[len(killed)-1] {
			t.Error("the snapshots have left no room for a checkpoint")
		}
		requireSameFiles(t, must(resume(t.Context(), dir, 10, func(s *Settings) { s.CheckpointEvery = time.Hour })), want)
	}
}

func TestAnInterruptedRunWaitsForItsFiles(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	engine := &freezing{}
	engine.holdUp(1, interrupt)
	stopped := must(engine.run(ctx, withFiles(t)))
	if record := stopped.Record; record.Status != folder.Stopped || *record.CheckpointTime != record.Time || len(stopped.Dir.Snapshots()) != 1 {
		t.Errorf("the record is %+v, with the snapshots %v", record, stopped.Dir.Snapshots())
	}
	requireSameFiles(t, must(resume(t.Context(), stopped.Dir, 10, nil)), must(run(t.Context(), withFiles(t))))
}

func TestAFailureBesideTheStepsStopsTheRunAndLosesNothing(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	want, lost := must(run(t.Context(), withFiles(t))), errors.New("the context was lost")
	from := func(first int64, err error) func(int64) error {
		return func(step int64) error {
			if step >= first {
				return err
			}
			return nil
		}
	}
	for _, c := range []struct {
		engine *freezing
		want   string
	}{
		{&freezing{reading: from(24, syscall.ENOSPC)}, "t00000006.npy: the disk is full"},
		{&freezing{reading: from(40, syscall.ENOSPC)}, "t00000010.npy: the disk is full"},
		{&freezing{reading: from(24, syscall.ENOSPC), advancing: from(24, lost)}, "the disk is full"},
		{&freezing{advancing: from(24, lost)}, "was lost; go on from the checkpoint at t = 6 "},
		{&freezing{measuring: from(24, lost)}, "was lost"},
	} {
		settings := withFiles(t)
		_, err := c.engine.run(t.Context(), settings)
		dir := folder.Dir(settings.Out)
		record := must(dir.Record())
		if !strings.Contains(fmt.Sprint(err), c.want) || record.Status != folder.Failed {
			t.Fatalf("the run is %s with %v, want an error with %q", record.Status, err, c.want)
		}
		saved := must(dir.OpenCheckpoint(func(*folder.Checkpoint) error { return nil }))
		if must(0, saved.Close()); saved.Record.Time != *record.CheckpointTime || c.engine.measuring != nil && saved.Step >= 24 {
			t.Errorf("%s: the checkpoint is at t = %v, and the record says %v", c.want, saved.Record.Time, *record.CheckpointTime)
		}
		requireSameFiles(t, must(resume(t.Context(), dir, 10, func(s *Settings) { s.CheckpointEvery = time.Hour })), want)
	}
}

func TestTheEndOfARunTakesOneCopyIfThereIsRoom(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	for _, flags := range []string{"", "no-checkpoint=true", "snapshot-every=2"} {
		flags += " size=12x8 time=2"
		want := must(run(t.Context(), settingsFor(t, "lipowski", flags)))
		roomy, cramped := &freezing{}, &freezing{bytes: math.MaxInt / 2}
		requireSameFiles(t, must(roomy.run(t.Context(), settingsFor(t, "lipowski", flags))), want)
		requireSameFiles(t, must(cramped.run(t.Context(), settingsFor(t, "lipowski", flags))), want)
		if roomy.freezes != max(1, len(want.Dir.Snapshots())) || roomy.reads != 0 || cramped.freezes != 0 {
			t.Errorf("%s: %d copies and %d reads with room, and %d copies without", flags, roomy.freezes, roomy.reads, cramped.freezes)
		}
	}
}

func TestTheGPUWritesTheFilesOfTheCPU(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	for _, name := range []string{"contact", "hawick"} {
		var results [2]*Result
		for i, on := range []string{"cpu", "gpu"} {
			results[i] = must(run(t.Context(), settingsFor(t, name, "size=24x20 time=3 snapshot-every=1 checkpoint-every=1ms backend="+on)))
		}
		requireSameFiles(t, results[1], results[0])
	}
}

// This is the race detector's test: the GPU steps on, and the rows grow, while each kind of file is written.
func TestEveryKindOfFileIsWrittenInMidRun(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"contact", "hawick"} {
		ctx, interrupt := context.WithCancel(t.Context())
		defer interrupt()
		job := must(settingsFor(t, name, "size=24x20 time=1e6 snapshot-every=1 checkpoint-every=1ms backend=gpu").Resolve())
		s, out := must(job.Open()), must(job.makeFolder())
		hooks := Hooks{Progress: func(Progress) {
			if must(out.Record()).CheckpointTime == nil {
				return
			}
			if _, err := os.Stat(out.Path(folder.SeriesPlot)); err != nil || len(out.Snapshots()) == 0 {
				t.Errorf("%s: the record has come before the plot (%v) or the snapshots", name, err)
			}
			interrupt()
		}}
		r := newRunner(s, out, must(job.record()), hooks.withDefaults())
		r.plotted = time.Time{}
		must(r.run(ctx, checkpoint.Mark{}))
		must(0, out.Close())
	}
}

func TestAWallTimeAllowsOnlyTimedFilesInTheBackgroundAndOnlyEarly(t *testing.T) {
	array := lattice.Array{Shape: lattice.Cube(3, 64), Element: lattice.Uint8, Layers: 1}
	if endless := newWallTimer(time.Now(), 0, array, true); !endless.allowsBackground(true, true) {
		t.Error("a run without a wall time waits for its files")
	}
	timer := newWallTimer(time.Now(), time.Hour, array, true)
	if timer.allowsBackground(true, false) || timer.allowsBackground(false, true) {
		t.Error("a file of unknown length goes into the background")
	}
	if timer.tookSnapshot(time.Minute); !timer.allowsBackground(true, false) || timer.allowsBackground(true, true) {
		t.Error("timing a snapshot must allow snapshots, and no more")
	}
	if timer.saved(10 * time.Minute); timer.allowsBackground(false, true) || timer.nearlyOver() {
		t.Error("with time for a few checkpoints, the run must go on and write them in the foreground")
	}
	if timer.tookSnapshot(45 * time.Minute); !timer.nearlyOver() {
		t.Error("a snapshot that does not fit is begun")
	}
}
