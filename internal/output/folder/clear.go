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

// written lists the paths that the run in this folder has written, or would.
func (d Dir) written() []string {
	if !d.HoldsRun() {
		return nil
	}
	var paths []string
	record, err := d.Record()
	if err != nil || record.SnapshotEvery > 0 {
		for _, snapshot := range d.Snapshots() {
			paths = append(paths, snapshot.Path)
		}
	}
	if err == nil {
		for _, name := range record.Tables {
			if name == filepath.Base(name) && filepath.Ext(name) == ".csv" {
				paths = append(paths, d.Path(name))
			}
		}
	}
	if exists(filepath.Join(d.Path(AnalysisDir), AnalysisSummary)) {
		for _, name := range AnalysisFiles() {
			paths = append(paths, filepath.Join(d.Path(AnalysisDir), name))
		}
	}
	for _, name := range fixedFiles() {
		paths = append(paths, d.Path(name))
	}
	return paths
}

// CheckOverwrite refuses a new run that would overwrite an earlier one without force, or at any rate
// its own input or a file that lotka did not write.
func (d Dir) CheckOverwrite(record *Record, force bool) error {
	written := d.written()
	if written != nil && !force {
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
	var wanted []string
	for _, name := range slices.Concat(fixedFiles(), record.Tables) {
		wanted = append(wanted, d.Path(name))
	}
	if record.SnapshotEvery > 0 {
		if info, err := os.Stat(d.Path(SnapshotDir)); err != nil || !info.IsDir() {
			wanted = append(wanted, d.Path(SnapshotDir))
		}
		for _, snapshot := range d.Snapshots() {
			wanted = append(wanted, snapshot.Path)
		}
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
			if partialName.MatchString(entry.Name()) {
				err = errors.Join(err, remove(filepath.Join(dir, entry.Name())))
			}
		}
	}
	return err
}
