package folder

import (
	"errors"
	"os"
	"path/filepath"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
)

// fixedFiles ends with the record, so that a half cleared folder is still known as a run's.
func fixedFiles() []string {
	return []string{CheckpointFile, PreviousFile, SeriesFile, SeriesPlot, FinalPlot, RecordFile}
}

// HoldsRun reports whether lotka has begun a run here.
func (d Dir) HoldsRun() bool {
	if _, err := d.Record(); err == nil {
		return true
	}
	return slices.ContainsFunc([]string{CheckpointFile, PreviousFile}, func(name string) bool {
		file, _, err := openRegular(d.Path(name))
		if err != nil {
			return false
		}
		found := checkpoint.HasMagic(file)
		return file.Close() == nil && found
	})
}

// knownRun returns run.json, or else what a checkpoint knows, or nil.
func (d Dir) knownRun() *Record {
	if record, err := d.Record(); err == nil {
		return record
	}
	c, err := d.OpenCheckpoint(func(*Checkpoint) error { return nil })
	if err != nil {
		return nil
	}
	_ = c.Close() // It was only read.
	return c.Record
}

// written lists the files that the run in this folder has written. Those of its analysis count only if they are unchanged.
func (d Dir) written() []string {
	if !d.HoldsRun() {
		return nil
	}
	var paths []string
	if run := d.knownRun(); run != nil {
		for _, snapshot := range d.snapshotsOf(run) {
			paths = append(paths, snapshot.Path)
		}
		paths = append(paths, d.paths(run.tableFiles())...)
	}
	analysis := Dir(d.Path(AnalysisDir))
	for name, origin := range analysis.analysisFiles() {
		if origin == Intact {
			paths = append(paths, analysis.Path(name))
		}
	}
	return slices.DeleteFunc(append(paths, d.paths(fixedFiles())...), func(path string) bool { return !isPlain(path) })
}

func (d Dir) paths(names []string) (paths []string) {
	for _, name := range names {
		paths = append(paths, d.Path(name))
	}
	return paths
}

// CheckResume refuses to take a run on from its time to end if that would replace a file that lotka did not write.
// A symbolic link may stand for one of the run's files: see DetachLinks.
func (d Dir) CheckResume(run *Record, end float64) error {
	if err := CheckReplace(slices.DeleteFunc(d.paths(slices.Concat(fixedFiles(), run.tableFiles())), isLink)...); err != nil {
		return err
	}
	if run.SnapshotEvery == 0 {
		return nil
	}
	own, last := d.Snapshots(), d.snapshotAt(run.Time, run.SnapshotEvery).Time
	for i, snapshot := range d.snapshotsUpTo(end, run.SnapshotEvery) {
		if isOwn := i < len(own) && own[i] == snapshot && (isPlain(snapshot.Path) || isLink(snapshot.Path)); snapshot.Time > last && !isOwn {
			return usage.Errorf("%s is in the way, and is not from this run: move it", snapshot.Path)
		}
	}
	return nil
}

// CheckOverwrite refuses a new run that would overwrite an earlier one without force, or at any rate
// its own input or a file that lotka did not write.
func (d Dir) CheckOverwrite(record *Record, force bool) error {
	written := d.written()
	if d.HoldsRun() && !force {
		return usage.Errorf("%s holds an earlier run: go on with 'lotka resume', choose another --out, or replace it with --force", d)
	}
	own := map[string]bool{}
	input, _ := os.Stat(record.Init) // Nil where there is none.
	for _, path := range written {
		if info, err := os.Stat(path); err == nil && os.SameFile(info, input) {
			return usage.Errorf("--force would remove %s, which --init reads: copy it elsewhere, or choose another --out", path)
		}
		own[path] = true
	}
	wanted := d.paths(slices.Concat(fixedFiles(), record.Tables))
	if record.SnapshotEvery > 0 {
		if info, err := os.Stat(d.Path(SnapshotDir)); err != nil || !info.IsDir() {
			wanted = append(wanted, d.Path(SnapshotDir))
		}
		for _, snapshot := range d.snapshotsOf(record) {
			wanted = append(wanted, snapshot.Path)
		}
	}
	if err := CheckReplace(d.paths(fixedFiles())...); err != nil {
		return err
	}
	for _, path := range wanted {
		if exists(path) && !own[path] {
			return usage.Errorf("%s is in the way, and is not from a run of lotka: move it, or choose another --out", path)
		}
	}
	return nil
}

// Clear removes what an earlier run wrote, and nothing else.
func (f *Folder) Clear() error {
	written := f.written()
	for _, path := range written {
		if err := remove(path); err != nil {
			return err
		}
	}
	if analysis := Dir(f.Path(AnalysisDir)); written != nil && !analysis.HoldsAnalysis() {
		_ = os.Remove(analysis.Path(analysisList)) // It lists nothing now, if it is there at all.
	}
	if err := f.RemovePartials(); err != nil {
		return err
	}
	if info, err := os.Lstat(f.Path(SnapshotDir)); err == nil && info.IsDir() && written != nil {
		_ = os.Remove(f.Path(SnapshotDir)) // It stays if the user keeps files there.
	}
	return nil
}

// RemovePartials removes the half-written files of processes that were killed.
func (f *Folder) RemovePartials() (err error) {
	for _, dir := range []string{string(f.Dir), f.Path(SnapshotDir)} {
		entries, _ := os.ReadDir(dir) // There may be no snapshots.
		for _, entry := range entries {
			if partialName.MatchString(entry.Name()) && entry.Type().IsRegular() {
				err = errors.Join(err, remove(filepath.Join(dir, entry.Name())))
			}
		}
	}
	return err
}
