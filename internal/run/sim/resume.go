package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

// resumePoint is the state from which a run goes on.
type resumePoint struct {
	record *folder.Record
	// saved is nil for a run that ended before its first checkpoint.
	saved  *folder.Checkpoint
	series *folder.Rewind
	// latest is run.json, if it can be read and is not the record itself.
	latest *folder.Record
	notes  []string
}

// Resume goes on with the run in a folder, as Job.Run would have. Adjust may change the settings
// that leave the run's past alone: its length, its back end, its checkpoints and its digest.
func Resume(ctx context.Context, dir folder.Dir, adjust func(*Settings) error, hooks Hooks) (_ *Result, err error) {
	hooks = hooks.withDefaults()
	if !dir.HoldsRun() {
		_, err := dir.Record()
		return nil, err
	}
	out, err := dir.Lock()
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, out.Close()) }()
	from, err := findResumePoint(ctx, dir, hooks.Checksum)
	if err != nil {
		return nil, err
	}
	s, err := from.open(adjust)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	if err := dir.CheckResume(from.record, s.TimeAt(s.Steps)); err != nil {
		return nil, err
	}
	notes, err := from.rewind(out)
	if err != nil {
		return nil, err
	}
	s.Notes = append(s.Notes, notes...)
	return newRunner(s, out, from.continuedBy(s), hooks).run(ctx, from.series.Mark)
}

func findResumePoint(ctx context.Context, dir folder.Dir, checksum folder.Checksummer) (*resumePoint, error) {
	from := &resumePoint{}
	latest, unreadable := dir.Record()
	var seriesFault error
	saved, err := dir.OpenCheckpointWith(checksum, func(c *folder.Checkpoint) (err error) {
		from.series, err = dir.PlanRewind(ctx, c, latest)
		seriesFault = cmp.Or(seriesFault, err)
		return err
	})
	switch {
	case err == nil:
		from.saved, from.record = saved, saved.Record
		from.record.CheckpointTime = new(saved.Record.Time)
		// What the newer checkpoint found wrong lies among the rows that are dropped.
		from.series.Edited = from.series.Edited || seriesFault != nil
		if saved.Warning != "" {
			from.notes = append(from.notes, saved.Warning)
		}
		// A resume that wrote no checkpoint of its own may have asked for more, or changed no-digest.
		if unreadable == nil && latest.Seed == saved.Record.Seed {
			from.latest = latest
			from.record.TimeAsked, from.record.NoDigest = max(from.record.TimeAsked, latest.TimeAsked), latest.NoDigest
		}
	case ctx.Err() != nil && errors.Is(seriesFault, ctx.Err()):
		return nil, seriesFault
	case seriesFault != nil:
		return nil, usage.Errorf("%s cannot go on from its checkpoint: %w", dir, seriesFault)
	case !errors.Is(err, folder.ErrNoCheckpoint):
		return nil, err
	default:
		return restartPoint(dir)
	}
	return from, nil
}

// restartPoint is t = 0, for a run that ended before its first checkpoint.
func restartPoint(dir folder.Dir) (*resumePoint, error) {
	record, err := dir.CheckedRecord()
	switch {
	case err != nil:
		return nil, err
	case record.CheckpointSeconds == 0:
		return nil, usage.Errorf("%s was run with --no-checkpoint, so it cannot go on: run it again with --seed %d", dir, record.Seed)
	case record.CheckpointTime != nil:
		return nil, usage.Errorf("%s is missing: restore it, or run it again with --seed %d", dir.Path(folder.CheckpointFile), record.Seed)
	}
	from := &resumePoint{record: record, series: dir.PlanRestart(record)}
	record.Time, record.Updates, record.SteppingSeconds = 0, 0, 0
	from.notes = []string{"the run ended before its first checkpoint: starting again from t = 0 with its seed"}
	return from, nil
}

// open returns the simulation at the resume point, and closes the checkpoint.
func (p *resumePoint) open(adjust func(*Settings) error) (s *Simulation, err error) {
	if p.saved != nil {
		defer func() { _ = p.saved.Close() }() // It was only read.
	}
	job, err := p.job(adjust)
	if err != nil {
		return nil, err
	}
	if p.saved == nil {
		if s, err = job.Open(); err == nil && s.initDigest != p.record.InitDigest {
			return nil, errors.Join(usage.Errorf("%s has changed since the run began: restore it, or start a new run", p.record.Init), s.Close())
		}
		return s, err
	}
	reached := job.TimeAt(p.saved.Step)
	if reached != p.record.Time {
		return nil, usage.Errorf("the checkpoint's step %d is not at t = %.10g: go on with lotka %s, which wrote it", p.saved.Step, p.record.Time, p.record.Version)
	}
	if p.saved.Step > job.Steps {
		return nil, usage.Errorf("time %.10g: the run is at t = %.10g already; give a later total --time", job.TimeAt(job.Steps), reached)
	}
	return job.start(p.saved.Step, func(s *Simulation) error {
		if err := p.saved.Restore(s.Engine, job.EngineSeed()); err != nil {
			return fmt.Errorf("loading the checkpoint: %w", err)
		}
		if s.Ensemble != nil {
			copy(s.Ensemble.extinctAt, p.saved.ExtinctAt)
		}
		return nil
	})
}

func (p *resumePoint) job(adjust func(*Settings) error) (*Job, error) {
	settings, err := SettingsOf(p.record)
	if err != nil {
		return nil, err
	}
	if p.saved != nil {
		settings.Init, settings.fromCheckpoint = "", true // The file may be long gone.
	}
	// What suited one machine and one length need not suit the next. A run on the reference keeps its course.
	if p.record.AutoBackend && settings.Backend != backend.Reference {
		settings.Backend = backend.Auto
	}
	if err := adjust(&settings); err != nil {
		return nil, err
	}
	settings.timeDone = p.record.Time
	job, err := settings.Resolve()
	if err != nil {
		return nil, err
	}
	job.Notes = slices.Concat(p.notes, job.Notes)
	if note := p.changeOfCourse(job); note != "" {
		job.Notes = append(job.Notes, note)
	}
	return job, nil
}

// changeOfCourse says why the job may not draw the random numbers that the stored run would have, or is empty.
func (p *resumePoint) changeOfCourse(job *Job) string {
	before, now, stream := backend.Name(p.record.Backend), job.Plan.Backend, job.Plan.Stream
	switches := before != now && (before == backend.Reference || now == backend.Reference)
	switch {
	case switches && p.saved != nil:
		return fmt.Sprintf("the run changes from %s to %s, so it may take another course than an unbroken one", before, now)
	case switches, p.saved != nil && p.saved.Step == job.Steps:
		return ""
	case p.record.Stream != stream:
		return fmt.Sprintf("warning: the run has used random stream %d, and goes on with stream %d: it is statistically the same, but has other bits than the earlier stream would give",
			p.record.Stream, stream)
	case p.latest != nil && p.latest.Backend == p.record.Backend && p.latest.Stream != stream:
		return fmt.Sprintf("warning: %s has random stream %d, but the run goes on with stream %d, as in its checkpoint", folder.RecordFile, p.latest.Stream, stream)
	default:
		return ""
	}
}

// rewind removes what the run wrote after the resume point, and keeps copies of what a person has edited.
func (p *resumePoint) rewind(out *folder.Folder) (notes []string, err error) {
	onLinks, err := out.DetachLinks(p.record)
	if err != nil {
		return nil, err
	}
	onEdits, err := out.KeepEdits(p.record)
	if err != nil {
		return nil, err
	}
	onSeries, err := out.RewindSeries(p.series)
	if err == nil {
		err = out.RemovePartials()
	}
	if err == nil && p.saved != nil {
		err = out.FallBackTo(p.saved)
	}
	if err == nil && p.record.SnapshotEvery > 0 {
		err = out.RemoveSnapshotsAfter(p.record.Time, p.record.SnapshotEvery)
	}
	return slices.Concat(onLinks, onEdits, onSeries), err
}

// continuedBy returns the run's record, with what the simulation changes.
func (p *resumePoint) continuedBy(s *Simulation) *folder.Record {
	record := p.record
	record.Status, record.Error, record.StateDigest, record.Summary, record.Checksums = folder.Running, "", "", nil, nil
	record.TimeAsked = max(record.TimeAsked, s.TimeAt(s.Steps))
	record.CheckpointSeconds, record.WallSeconds = s.checkpointEvery().Seconds(), s.Settings.WallTime.Seconds()
	record.NoDigest = s.Settings.NoDigest
	if s.Step < s.Steps {
		record.AutoBackend = s.Settings.leftToAuto()
	}
	if now := s.platform(); now != record.Platform && (s.Step < s.Steps || p.saved == nil) {
		// Even a checkpoint at t = 0 holds the draws of its stream.
		if s.Step > 0 || p.saved != nil && now.Stream != record.Stream {
			record.Earlier = append(record.Earlier, folder.Segment{Platform: record.Platform, Until: record.Time})
		}
		record.Platform = now
	}
	return record
}
