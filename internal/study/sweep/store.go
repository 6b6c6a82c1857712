package sweep

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

// The files of a sweep.
const (
	recordFile       = folder.SweepFile
	SummaryFile      = "summary.csv"
	ExtrapolatedFile = "extrapolated.csv"
	runsFile         = "runs.csv"
	curvesFile       = "summary.png"
	phaseFile        = "phase.png"
	journalDir       = "journal"
	journalFile      = "results.jsonl"
)

var (
	// shardName matches the folder of a shard's journal.
	shardName = regexp.MustCompile(`^[1-9][0-9]*-of-[1-9][0-9]*$`)
	// draftName matches a folder whose files are not yet in their place.
	draftName = regexp.MustCompile(`^\.lotka-[0-9a-f]{16}\.draft$`)
)

// store is a sweep's folder, as one shard sees it. Each shard appends to a journal of its own.
//
// Shards share the folder without locks, which many clusters lack: claim.go says how they agree on the
// settings, and publish.go how they write the summary. A shard's lock only refuses a second copy of
// that shard, and --force.
type store struct {
	dir     folder.Dir
	record  record
	seed    uint64
	shard   *folder.Folder
	journal *os.File

	tryLock folder.TryLock
	sleep   func(time.Duration)
	// notes and damage wait for flushNotes. Said holds those that it has given.
	notes, damage []string
	said          map[string]bool
}

func (s Sweep) openStore() (_ *store, err error) {
	st := &store{dir: folder.Dir(s.Settings.Out), tryLock: s.tryLock, sleep: s.sleep, said: map[string]bool{}}
	if st.sleep == nil {
		st.sleep = time.Sleep
	}
	if st.record, err = s.record(); err != nil {
		return nil, err
	}
	if st.dir == "" {
		made, err := folder.MakeNew("sweep-" + s.Settings.Model.Name)
		if err != nil {
			return nil, err
		}
		defer func() { _ = made.Close() }() // It only gives up a lock.
		st.dir = made.Dir
	}
	if err := os.MkdirAll(string(st.dir), 0o777); err != nil {
		return nil, usage.Errorf("cannot make the folder: %w; choose another --out", err)
	}
	st.awaitRecord()
	// Nothing is written in a folder that is refused.
	found, err := st.admit(s, 0)
	if err != nil {
		return nil, err
	}
	if err := st.lockShard(s.Shard); err != nil {
		return nil, err
	}
	if s.Settings.Force {
		err = st.replace(found)
	} else {
		err = st.join(s)
	}
	if err == nil {
		err = st.openJournal()
	}
	if err != nil {
		return nil, errors.Join(err, st.shard.Close())
	}
	if s.startWarning != "" {
		st.notes = append(st.notes, s.startWarning)
	}
	st.seed = st.record.Settings.Seed
	return st, nil
}

func (st *store) lockShard(shard Shard) (err error) {
	path := st.inJournal(fmt.Sprintf("%d-of-%d", shard.Index+1, max(1, shard.Count)))
	if info, err := os.Lstat(path); err == nil && !info.IsDir() {
		return inTheWay(path)
	}
	// Made here, the folder stays if this shard is refused: without locks, another process may be using it.
	_ = os.MkdirAll(path, 0o777) // MakeWith reports a failure.
	if st.shard, err = folder.MakeWith(path, st.tryLock); err == nil && st.shard.Unlocked {
		st.notes = append(st.notes, fmt.Sprintf("warning: the file system of %s has no locks; shards may share it, but see to it that none runs twice at once", st.dir))
	}
	return err
}

func inTheWay(path string) error {
	return usage.Errorf("%s is in the way, and is not from a sweep of lotka: move it, or choose another --out", path)
}

func (st *store) inJournal(names ...string) string {
	return filepath.Join(st.dir.Path(journalDir), filepath.Join(names...))
}

// foldersIn lists the folders in dir whose names match. It follows no links, since lotka makes none.
func foldersIn(dir string, name *regexp.Regexp) (dirs []folder.Dir) {
	entries, _ := os.ReadDir(dir) // There may be none.
	for _, entry := range entries {
		if entry.IsDir() && name.MatchString(entry.Name()) {
			dirs = append(dirs, folder.Dir(filepath.Join(dir, entry.Name())))
		}
	}
	return dirs
}

// makeDraft names a new folder at random, since processes on different nodes may have the same number.
func makeDraft(parent string) (folder.Dir, error) {
	path := filepath.Join(parent, fmt.Sprintf(".lotka-%016x.draft", rand.Uint64()))
	return folder.Dir(path), os.Mkdir(path, 0o777)
}

// clear removes what an earlier sweep wrote, unless it is still running. It leaves sweep.json, by which
// a half cleared folder is still known as a sweep's.
func (st *store) clear(earlier contents) (err error) {
	var others []*folder.Folder
	defer func() {
		for _, other := range others {
			err = errors.Join(err, other.Discard())
		}
	}()
	var paths []string
	for _, dir := range foldersIn(st.inJournal(), shardName) {
		if info, err := os.Lstat(dir.Path(journalFile)); err == nil && !info.Mode().IsRegular() {
			return inTheWay(dir.Path(journalFile))
		}
		if paths = append(paths, dir.Path(journalFile)); dir == st.shard.Dir {
			continue
		}
		other, err := folder.MakeWith(string(dir), st.tryLock)
		if err != nil {
			return err
		}
		others = append(others, other)
	}
	for _, name := range earlier.outputs(st.dir) {
		paths = append(paths, st.dir.Path(name))
	}
	claims := foldersIn(st.inJournal(), claimName)
	for _, dir := range claims {
		paths = append(paths, dir.Path(recordFile))
	}
	for _, path := range paths {
		if err := removeFile(path); err != nil {
			return err
		}
	}
	for _, dir := range claims {
		_ = os.Remove(string(dir)) // It stays if the user keeps files there.
	}
	return errors.Join(st.removeDrafts(string(st.dir)), st.removeDrafts(st.inJournal()))
}

func removeFile(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// flushNotes gives each note once. Damage to a journal matters only while some runs are missing.
func (st *store) flushNotes(note func(string), runsMissing bool) {
	if !runsMissing {
		st.damage = nil
	}
	for _, text := range slices.Concat(st.notes, st.damage) {
		if !st.said[text] {
			st.said[text] = true
			note(text)
		}
	}
	st.notes, st.damage = nil, nil
}

func (st *store) close() error { return errors.Join(st.journal.Close(), st.shard.Close()) }
