package sim

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/lotka-sim/lotka/internal/output/checkpoint"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

// Hooks let a caller follow a run. Any of them may be left out.
type Hooks struct {
	// Began is when the wall time began to count, by default now.
	Began time.Time
	// Note takes a line for the user.
	Note func(text string)
	// Started is called once, when nothing is left to refuse.
	Started func(dir folder.Dir, record *folder.Record)
	// Progress is called about ten times a second, if a step is no longer than that.
	Progress func(Progress)
	Watchers []Watcher
	// Checksum lets other ranks share in checking the checkpoint that Resume goes on from.
	Checksum folder.Checksummer
}

// Watcher looks at the lattice at every multiple of Steps steps, t = 0 included.
type Watcher struct {
	Steps int64
	Look  func(*Simulation) error
}

// Progress says how far a run is, in the model's time. From is where this process began.
type Progress struct{ From, Time, End, UpdatesPerSecond float64 }

// Result is a run that has finished, or was stopped in good order.
type Result struct {
	Dir    folder.Dir
	Record *folder.Record
}

func (h Hooks) withDefaults() Hooks {
	if h.Began.IsZero() {
		h.Began = time.Now()
	}
	if h.Note == nil {
		h.Note = func(string) {}
	}
	if h.Started == nil {
		h.Started = func(folder.Dir, *folder.Record) {}
	}
	if h.Progress == nil {
		h.Progress = func(Progress) {}
	}
	return h
}

// Run carries the job out in its folder. When ctx is cancelled or the wall time is nearly over,
// it writes a checkpoint and returns a result whose status is folder.Stopped.
func (j *Job) Run(ctx context.Context, hooks Hooks) (_ *Result, err error) {
	hooks = hooks.withDefaults()
	if err := j.CheckEnsembleColumns(); err != nil {
		return nil, err
	}
	record, err := j.record()
	if err != nil {
		return nil, err
	}
	out, err := j.makeFolder()
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, out.Close()) }()
	if err := out.CheckOverwrite(record, j.Settings.Force); err != nil {
		return nil, err
	}

	// An earlier run is cleared only once this one is sure to start.
	s, err := j.Open()
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	record.Platform, record.AutoBackend = s.platform(), j.Settings.leftToAuto()
	if record.InitDigest, record.Tables = s.initDigest, s.tableFiles(); record.Tables != nil {
		if err := out.CheckOverwrite(record, j.Settings.Force); err != nil {
			return nil, err
		}
	}
	if err := ctx.Err(); err != nil && out.HoldsRun() { // Ctrl-C in time takes a --force back.
		return nil, err
	}
	if err := out.Clear(); err != nil {
		return nil, err
	}
	return newRunner(s, out, record, hooks).run(ctx, checkpoint.Mark{})
}

func (j *Job) makeFolder() (*folder.Folder, error) {
	if j.Settings.Out == "" {
		return folder.MakeNew(j.Plan.Model.Name)
	}
	return folder.Make(j.Settings.Out)
}

// announce holds the notes back until now, so that a refusal is the only line.
func (r *runner) announce() {
	for _, note := range slices.Concat(r.Notes, r.DispatchNotes()) {
		r.hooks.Note(note)
	}
	r.out.WarnIfUnlocked(r.hooks.Note)
	r.hooks.Started(r.out.Dir, r.record)
}
