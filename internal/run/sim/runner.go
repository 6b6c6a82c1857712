package sim

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lotka-sim/lotka/internal/output/checkpoint"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

const (
	flushEvery = time.Second
	// plotEvery keeps frequent checkpoints from spending their time on series.png.
	plotEvery = time.Minute
	// neverSaved is no step.
	neverSaved = -1
)

// runner steps a simulation and keeps its folder up to date.
type runner struct {
	*Simulation
	out    *folder.Folder
	record *folder.Record
	hooks  Hooks

	series    *folder.Series
	plot      *figure.Series
	averages  *summariser
	wallTimer wallTimer
	// writing is the batch of files in the background, and frozen the state that it reads. Both may be nil.
	writing *batch
	frozen  *frozenState

	// earlier is the record as this process found it.
	earlier   folder.Record
	savedStep int64
	// The times at which each file was last written.
	saved, flushed, plotted time.Time
}

func newRunner(s *Simulation, out *folder.Folder, record *folder.Record, hooks Hooks) *runner {
	now := time.Now()
	r := &runner{
		Simulation: s, out: out, record: record, hooks: hooks,
		plot: s.newSeriesPlot(), averages: newSummariser(s.Plan.Model.Rules),
		wallTimer: newWallTimer(hooks.Began, s.Settings.WallTime, s.Plan.Array(), !s.Settings.NoDigest),
		earlier:   *record, savedStep: neverSaved, saved: now, flushed: now, plotted: now,
	}
	if record.CheckpointTime != nil {
		r.savedStep = s.Step
	}
	return r
}

// run goes on from the present step, whose rows in series.csv end at a mark.
func (r *runner) run(ctx context.Context, mark checkpoint.Mark) (_ *Result, err error) {
	for _, warning := range r.newWarnings() {
		r.warn("%s", warning)
	}
	if err := r.out.WriteRecord(r.record); err != nil {
		return nil, err
	}
	if r.series, err = r.out.OpenSeries(r.SeriesColumns(), mark); err != nil {
		return nil, r.fail(err)
	}
	defer func() { err = errors.Join(err, r.series.Close()) }()
	r.announce()
	if ranks, ok := r.Engine.(folder.Ranks); ok && r.checkpointEvery() > 0 {
		r.wallTimer.sharedAmong(ranks.Writers(r.out.Dir), folder.CheckpointHeader(r.Plan.Model.Rules, r.Plan.Array()).Body().Bytes())
	}

	if err = r.startSeries(mark); err == nil {
		err = r.advance(ctx)
	}
	if err == nil {
		err = r.finish()
	}
	if err != nil {
		return nil, r.fail(err)
	}
	return &Result{r.out.Dir, r.record}, nil
}

// startSeries reads the rows so far, or writes the first.
func (r *runner) startSeries(mark checkpoint.Mark) error {
	if mark.Bytes > 0 {
		return r.out.ReadSeries(r.accumulate)
	}
	if err := r.RecordNow(r.addRow); err != nil {
		return err
	}
	if err := r.watch(); err != nil {
		return err
	}
	return r.writeStateFiles()
}

func (r *runner) addRow(t float64, row []float64) error {
	row = r.SeriesRow(t, row)
	if err := r.series.Add(t, row); err != nil {
		return err
	}
	return r.accumulate(t, row)
}

func (r *runner) accumulate(t float64, row []float64) error {
	if len(row) != len(r.record.Columns) {
		return fmt.Errorf("%s has other columns than the model", r.out.Path(folder.SeriesFile))
	}
	if r.plot.Add(t, row); r.Ensemble == nil {
		r.averages.add(t, row)
	}
	return nil
}

func (r *runner) advance(ctx context.Context) error {
	for first := true; r.Step < r.Steps; first = false {
		if ctx.Err() != nil {
			r.hooks.Note(fmt.Sprintf("interrupted at t = %.10g: writing the files", r.Time()))
			return nil
		}
		// However short the wall time, a chain of jobs must get on.
		if !first && r.wallTimer.nearlyOver() {
			r.hooks.Note(fmt.Sprintf("the wall time is nearly over at t = %.10g: writing the files", r.Time()))
			return nil
		}
		began := time.Now()
		err := r.advanceOnce(r.nextStop(), r.addRow)
		for _, warning := range r.newWarnings() {
			r.hooks.Note("warning: " + warning)
		}
		if err != nil {
			return err
		}
		if err := r.watch(); err != nil {
			return err
		}
		r.wallTimer.stepped(time.Since(began))
		r.hooks.Progress(Progress{r.earlier.Time, r.Time(), r.TimeAt(r.Steps), r.rate()})
		if err := r.writeDueFiles(); err != nil {
			return err
		}
	}
	return nil
}

// newWarnings returns each once, and keeps it in the record for those who read the results later.
func (r *runner) newWarnings() (warnings []string) {
	for _, warning := range r.Warnings() {
		if !slices.Contains(r.record.Warnings, warning) {
			r.record.Warnings, warnings = append(r.record.Warnings, warning), append(warnings, warning)
		}
	}
	return warnings
}

func (r *runner) nextStop() int64 {
	stop := r.Steps
	if r.SnapshotSteps > 0 {
		stop = min(stop, (r.Step/r.SnapshotSteps+1)*r.SnapshotSteps)
	}
	for _, watcher := range r.hooks.Watchers {
		stop = min(stop, (r.Step/watcher.Steps+1)*watcher.Steps)
	}
	return stop
}

func (r *runner) watch() error {
	for _, watcher := range r.hooks.Watchers {
		if r.Step%watcher.Steps == 0 {
			if err := watcher.Look(r.Simulation); err != nil {
				return err
			}
		}
	}
	return nil
}

// writeDueFiles flushes the series, and writes a snapshot and a checkpoint, when their intervals are over.
func (r *runner) writeDueFiles() error {
	if time.Since(r.flushed) >= flushEvery {
		r.flushed = time.Now()
		if err := r.series.Flush(); err != nil {
			return err
		}
	}
	return r.writeStateFiles()
}

func (r *runner) rate() float64 {
	if r.Elapsed == 0 {
		return r.earlier.UpdatesPerSecond
	}
	return r.Engine.Updates() / r.Elapsed.Seconds()
}
