package sweep

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofrs/flock"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

// The files of a sweep.
const (
	recordFile   = folder.SweepFile
	SummaryFile  = "summary.csv"
	runsFile     = "runs.csv"
	curvesFile   = "summary.png"
	phaseFile    = "phase.png"
	journalDir   = "journal"
	journalFile  = "results.jsonl"
	recordFormat = "lotka-sweep"
)

// record is the content of sweep.json. Later releases may add members, but change none.
type record struct {
	Format string `json:"format"`
	// Settings is what all runs share. Its seed is that from which theirs are derived.
	Settings Task   `json:"settings"`
	Vary     []Axis `json:"vary"`
	Replicas int    `json:"replicas"`
}

// entry is one line of a journal.
type entry struct {
	runKey
	Seed uint64 `json:"seed"`
	Result
}

// store is a sweep's folder, as one shard sees it. Each shard appends to a journal of its own.
type store struct {
	dir     folder.Dir
	seed    uint64
	shard   *folder.Folder
	journal *os.File
}

// record leaves out the hardware, which does not change a result.
func (s Sweep) record() (record, error) {
	settings := s.Settings.Clone()
	for _, axis := range s.Axes {
		if err := axis.apply(&settings, axis.Values[0]); err != nil {
			return record{}, err
		}
	}
	built, err := settings.Model.With(settings.Parameters)
	if err != nil {
		return record{}, err
	}
	task := taskOf(s.Settings, s.BurnIn)
	task.Parameters, task.Device, task.SIMD, task.BlockLimit = built.Settings(), nil, "", 0
	for _, axis := range s.Axes {
		delete(task.Parameters, axis.Name)
	}
	if task.Backend != backend.Reference {
		task.Backend = ""
	}
	return record{recordFormat, task, s.Axes, s.Replicas}, nil
}

// withLock waits for the other shards, on file systems that have locks.
func (st *store) withLock(do func() error) error {
	lock := flock.New(st.dir.Path(".lotka-sweep-lock"), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	_ = lock.Lock() // Without it the files are still written whole.
	return errors.Join(do(), lock.Close())
}

func (s Sweep) openStore() (*store, error) {
	st := &store{dir: folder.Dir(s.Settings.Out)}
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
	return st, st.withLock(func() error {
		err := st.claimFolder(s)
		if err == nil {
			err = st.openJournal(fmt.Sprintf("%d-of-%d", s.Shard.Index+1, max(1, s.Shard.Count)))
		}
		return err
	})
}

// claimFolder makes sure that the folder is new or holds a part of this sweep, and fixes the seed.
func (st *store) claimFolder(s Sweep) error {
	wanted, err := s.record()
	if err != nil {
		return err
	}
	var earlier record
	text, err := os.ReadFile(st.dir.Path(recordFile))
	found := err == nil && json.Unmarshal(text, &earlier) == nil && earlier.Format == recordFormat
	written := []string{journalDir, SummaryFile, runsFile, curvesFile, phaseFile, recordFile}
	for _, name := range written {
		if _, err := os.Lstat(st.dir.Path(name)); err == nil && !found {
			return usage.Errorf("%s is in the way, and there is no sound %s with it: move it, or choose another --out", st.dir.Path(name), recordFile)
		}
	}
	resumes := found && !s.Settings.Force
	if st.seed = rand.Uint64() >> 11; resumes {
		st.seed = earlier.Settings.Seed
	}
	st.seed = *cmp.Or(s.Settings.Seed, &st.seed)
	wanted.Settings.Seed = st.seed
	if resumes {
		if what := earlier.conflict(wanted); what != "" {
			return usage.Errorf("%s holds another sweep, which differs in %s: repeat its command to go on, choose another --out, or replace it with --force", st.dir, what)
		}
	} else if found {
		if err := st.clear(written[:len(written)-1]); err != nil {
			return err
		}
	}
	return folder.WriteFile(st.dir.Path(recordFile), func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(wanted)
	})
}

// conflict names what keeps a later sweep from going on with this one. It may add values and replicas.
func (r record) conflict(later record) string {
	var members [2]map[string]json.RawMessage
	for i, task := range []Task{r.Settings, later.Settings} {
		text, _ := json.Marshal(task) // A task holds only finite numbers.
		_ = json.Unmarshal(text, &members[i])
	}
	if len(r.Vary) != len(later.Vary) {
		return "what is varied"
	}
	for _, axis := range r.Vary {
		i := slices.IndexFunc(later.Vary, func(other Axis) bool { return other.Name == axis.Name })
		if i < 0 {
			return "what is varied"
		}
		kept := slices.Sorted(slices.Values(later.Vary[i].Values))
		for _, value := range axis.Values {
			if _, found := slices.BinarySearch(kept, value); !found {
				return "the values of " + axis.Name
			}
		}
	}
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(members[0])), slices.Sorted(maps.Keys(members[1]))) {
		if !bytes.Equal(members[0][name], members[1][name]) {
			return strings.ReplaceAll(name, "_", "-")
		}
	}
	if later.Replicas < r.Replicas {
		return "replicas"
	}
	return ""
}

func (st *store) shardDirs() (dirs []folder.Dir) {
	entries, _ := os.ReadDir(st.dir.Path(journalDir)) // There may be none.
	for _, entry := range entries {
		if entry.IsDir() {
			dirs = append(dirs, folder.Dir(filepath.Join(st.dir.Path(journalDir), entry.Name())))
		}
	}
	return dirs
}

// clear removes an earlier sweep, unless it is still running.
func (st *store) clear(names []string) (err error) {
	for _, dir := range st.shardDirs() {
		locked, err := dir.Lock()
		if err != nil {
			return err
		}
		if err := locked.Close(); err != nil {
			return err
		}
	}
	for _, name := range names {
		err = errors.Join(err, os.RemoveAll(st.dir.Path(name)))
	}
	return err
}

func (st *store) openJournal(name string) (err error) {
	if st.shard, err = folder.Make(filepath.Join(st.dir.Path(journalDir), name)); err != nil {
		return err
	}
	if st.journal, err = os.OpenFile(st.shard.Path(journalFile), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666); err != nil {
		return errors.Join(err, st.shard.Close())
	}
	return nil
}

// append begins with a line break, which ends any line that a killed process left unfinished.
func (st *store) append(e entry) error {
	line, err := json.Marshal(e)
	if err == nil {
		_, err = st.journal.Write(append([]byte{'\n'}, line...))
	}
	return err
}

// results reads the journals of all shards. A damaged line counts as a run not yet done.
func (st *store) results(columns int) (map[runKey]Result, error) {
	results := map[runKey]Result{}
	for _, dir := range st.shardDirs() {
		text, err := os.ReadFile(dir.Path(journalFile))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		for line := range bytes.Lines(text) {
			var e entry
			if json.Unmarshal(line, &e) != nil || e.Seed != e.seed(st.seed) {
				continue
			}
			if _, known := results[e.runKey]; len(e.Columns) == columns || e.Failure != "" && !known {
				results[e.runKey] = e.Result
			}
		}
	}
	return results, nil
}

func (st *store) close() error { return errors.Join(st.journal.Close(), st.shard.Close()) }
