package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
)

func isLink(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.Mode()&os.ModeSymlink != 0
}

// LinkWarnings has a warning for each path at which WriteFile will replace a symbolic link.
func LinkWarnings(paths ...string) (warnings []string) {
	for _, path := range paths {
		if target, err := os.Readlink(path); err == nil {
			warnings = append(warnings, fmt.Sprintf("warning: %s is a symbolic link: a new file takes its place, and its target %s is left as it is", path, target))
		}
	}
	return warnings
}

// DetachLinks sees to it that a run that goes on writes through no symbolic link, and returns warnings
// for the user. Only series.csv is written in place, so only that needs a copy of its target.
func (f *Folder) DetachLinks(run *Record) (warnings []string, err error) {
	paths := f.paths(slices.Concat(fixedFiles(), run.tableFiles()))
	for _, snapshot := range f.Snapshots() {
		if run.SnapshotEvery > 0 && snapshot.Time > f.snapshotAt(run.Time, run.SnapshotEvery).Time {
			paths = append(paths, snapshot.Path)
		}
	}
	warnings = LinkWarnings(paths...)
	for _, path := range paths {
		if _, absent := os.Stat(path); errors.Is(absent, fs.ErrNotExist) {
			err = errors.Join(err, remove(path)) // A link to nothing counts as no file.
		} else if path == f.Path(SeriesFile) && isLink(path) {
			err = errors.Join(err, copyFile(path, path))
		}
	}
	return warnings, err
}
