package folder

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
)

// isPlain is false for a symbolic link, which lotka never writes.
func isPlain(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.Mode().IsRegular()
}

// CheckReplace refuses paths where a new file would take the place of a symbolic link, a folder or a device.
func CheckReplace(paths ...string) error {
	for _, path := range paths {
		switch info, err := os.Lstat(path); {
		case err != nil || info.Mode().IsRegular():
		case info.Mode()&os.ModeSymlink != 0:
			return usage.Errorf("%s is a symbolic link, and lotka would write a file of that name: remove the link, or put a copy of its target there", path)
		default:
			return usage.Errorf("%s is a folder, a pipe or a device, and lotka would write a file of that name: move it", path)
		}
	}
	return nil
}

// markOf returns the length and checksum of a file.
func markOf(path string) (mark checkpoint.Mark, err error) {
	file, _, err := openRegular(path)
	if err != nil {
		return mark, err
	}
	_, err = io.Copy(&mark, file)
	return mark, errors.Join(err, file.Close())
}

// differs reports whether there is a file, and it is not the one that a mark describes.
func differs(path string, written checkpoint.Mark) bool {
	found, err := markOf(path)
	return exists(path) && (err != nil || found != written)
}

// freeName returns a path such as series.edited.csv or series.edited-2.csv, which no file has.
func freeName(path, word string) string {
	ending := filepath.Ext(path)
	stem := strings.TrimSuffix(path, ending) + "." + word
	free := stem + ending
	for n := 2; exists(free); n++ {
		free = fmt.Sprint(stem, "-", n, ending)
	}
	return free
}

func keptWarning(path, kept string) string {
	return fmt.Sprintf("warning: %s is not as lotka wrote it: it is kept as %s", path, filepath.Base(kept))
}

// keepEdited copies a file that is about to be replaced to a free name, and returns a warning.
func keepEdited(path string) (warning string, err error) {
	kept := freeName(path, "edited")
	return keptWarning(path, kept), copyFile(path, kept)
}

func copyFile(from, to string) error {
	return WriteFile(to, func(w io.Writer) error {
		file, _, err := openRegular(from)
		if err != nil {
			return err
		}
		_, err = io.Copy(w, file)
		return errors.Join(err, file.Close())
	})
}

// KeepEdits copies run.json and the tables, which a resumed run writes anew, if a person has
// changed them. Run holds the settings with which it goes on. It returns warnings for the user.
func (f *Folder) KeepEdits(run *Record) (warnings []string, err error) {
	var edited []string
	latest, err := f.Record()
	if err == nil {
		for _, name := range latest.tableFiles() {
			if mark, marked := latest.Checksums[name]; marked && differs(f.Path(name), mark) {
				edited = append(edited, name)
			}
		}
		if err = latest.contradiction(run); err != nil {
			warnings = append(warnings, fmt.Sprintf("warning: %s: %v; the run goes on with the checkpoint's settings", f.Path(RecordFile), err))
		}
	}
	if exists(f.Path(RecordFile)) && (err != nil || latest.hasForeignMembers()) {
		edited = append(edited, RecordFile)
	}
	for _, name := range edited {
		warning, err := keepEdited(f.Path(name))
		if err != nil {
			return nil, err
		}
		warnings = append(warnings, warning)
	}
	return warnings, nil
}
