// Package folder keeps a run's files: it names them, writes them safely and reads them back.
package folder

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
	"unicode"

	"github.com/gofrs/flock"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

// The files of a run.
const (
	RecordFile     = "run.json"
	SeriesFile     = "series.csv"
	SeriesPlot     = "series.png"
	FinalPlot      = "final.png"
	CheckpointFile = "checkpoint.lotka"
	PreviousFile   = "checkpoint.previous.lotka"
	SnapshotDir    = "snapshots"
	lockFile       = ".lotka-lock"
)

// SweepFile marks the folder of a sweep.
const SweepFile = "sweep.json"

// Dir is the path of a run's folder. Reading it needs no lock.
type Dir string

// Path returns that of a file in the folder.
func (d Dir) Path(name string) string { return filepath.Join(string(d), name) }

// ResumeCommand returns the command that goes on with the run, ready for a shell.
func (d Dir) ResumeCommand() string { return "lotka resume " + usage.ShellWord(string(d)) }

// Folder is a folder that no other process of lotka writes to. The lock ends with the process.
type Folder struct {
	Dir
	// Unlocked is true on a file system whose locks fail. Some clusters mount their scratch space so.
	Unlocked bool

	lock *flock.Flock
	made bool
}

// TryLock takes a lock, or reports that another process holds it. Nil stands for the system's call.
type TryLock func(*flock.Flock) (locked bool, err error)

// Make locks a folder, which it makes if there is none.
func Make(path string) (*Folder, error) { return MakeWith(path, nil) }

// MakeWith is Make with other locks than the system's.
func MakeWith(path string, try TryLock) (*Folder, error) {
	made := !exists(path)
	if err := os.MkdirAll(path, 0o777); err != nil {
		return nil, usage.Errorf("cannot make the folder %s: %w; choose another --out", path, cause(err))
	}
	f, err := Dir(path).lockWith(try)
	if err == nil {
		f.made = made
	}
	return f, err
}

// MakeNew locks a new folder under out/, named after a title and the clock.
func MakeNew(title string) (*Folder, error) {
	stem := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return '-'
	}, title)
	stem = filepath.Join("out", stem+time.Now().Format("-20060102-150405"))
	path := stem
	err := os.MkdirAll("out", 0o777)
	for n := 2; err == nil; n++ {
		if err = os.Mkdir(path, 0o777); !errors.Is(err, fs.ErrExist) {
			break
		}
		path, err = fmt.Sprint(stem, "-", n), nil
	}
	if err != nil {
		return nil, usage.Errorf("cannot make the folder %s: %w; name another with --out", path, cause(err))
	}
	f, err := Dir(path).Lock()
	if err == nil {
		f.made = true
	}
	return f, err
}

// Lock takes an existing folder for this process.
func (d Dir) Lock() (*Folder, error) { return d.lockWith(nil) }

func (d Dir) lockWith(try TryLock) (*Folder, error) {
	if try == nil {
		try = (*flock.Flock).TryLock
	}
	f := &Folder{Dir: d, lock: flock.New(d.Path(lockFile), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))}
	switch locked, err := try(f.lock); {
	case errors.As(err, new(*fs.PathError)): // Opening the file failed, not locking it.
		return nil, usage.Errorf("cannot write in %s: %w; use a folder that you can write to", d, cause(err))
	case err != nil:
		f.Unlocked = true // File systems say so in many ways: Cray's DVS with errno 524.
	case !locked:
		return nil, usage.Errorf("%s is in use by another lotka process: wait for it, or use another folder", d)
	}
	return f, nil
}

// WarnIfUnlocked hands note a warning if the folder could not be locked.
func (f *Folder) WarnIfUnlocked(note func(string)) {
	if f.Unlocked {
		note(fmt.Sprintf("warning: the file system of %s has no locks; see to it that no other process writes there", f.Dir))
	}
}

// Close gives up the lock. A folder that was made for nothing is removed again.
func (f *Folder) Close() error {
	if f.made {
		if entries, err := os.ReadDir(string(f.Dir)); err == nil && len(entries) == 1 {
			_, _ = os.Remove(f.Path(lockFile)), os.Remove(string(f.Dir)) // An empty folder does no harm.
		}
	}
	_ = f.lock.Close() // If unlocking fails, the lock ends with the process.
	return nil
}

// Discard gives up the lock, and removes the folder unless it holds other files.
func (f *Folder) Discard() error {
	f.made = true
	return f.Close()
}
