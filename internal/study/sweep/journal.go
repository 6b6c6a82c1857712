package sweep

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"iter"
	"os"

	"github.com/lotka-sim/lotka/internal/output/folder"
)

// entry is one line of a journal.
type entry struct {
	runKey
	Seed uint64 `json:"seed"`
	Result
}

// checkedEntry is an entry as it is stored. Older journals have no checksums.
type checkedEntry struct {
	entry
	Checksum string `json:"checksum,omitempty"`
}

// checksum depends on the values, not on their layout in the file. A new member of Result must be
// left out of the JSON when it is empty, or the checksums in existing journals would fail.
func (e entry) checksum() string {
	text, _ := json.Marshal(e) // If it fails, so does append.
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE(text))
}

// openJournal first undoes an editor's change of encoding, since new lines are in UTF-8.
func (st *store) openJournal() error {
	path := st.shard.Path(journalFile)
	text, plain, err := readText(path)
	if err == nil && !plain {
		err = folder.WriteFile(path, func(w io.Writer) error {
			_, err := w.Write(text)
			return err
		})
	}
	if err == nil || errors.Is(err, fs.ErrNotExist) {
		st.journal, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	}
	return err
}

// append begins with a line break, which ends any line that a killed process left unfinished.
func (st *store) append(e entry) error {
	line, err := json.Marshal(checkedEntry{e, e.checksum()})
	if err == nil {
		_, err = st.journal.Write(append([]byte{'\n'}, line...))
	}
	return err
}

// results reads the journals of all shards, and notes what it leaves out. Such a run counts as not yet done.
func (st *store) results(columns int) (map[runKey]Result, error) {
	results := map[runKey]Result{}
	var foreign, damaged leftOut
	for _, dir := range foldersIn(st.inJournal(), shardName) {
		path := dir.Path(journalFile)
		text, _, err := readText(path)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		for offset, e := range entries(text) {
			switch {
			case e != nil && e.Seed != e.seed(st.seed, e.InEnsemble):
				foreign.add(path, text, offset)
			case e == nil || !e.intact(columns):
				damaged.add(path, text, offset)
			default:
				e.enter(results)
			}
		}
	}
	st.noteStrayJournal()
	if foreign.count > 0 {
		st.notes = append(st.notes, fmt.Sprintf("warning: %d results are left out, as their seeds do not come from the sweep's seed %d; the first is in %s", foreign.count, st.seed, foreign.first))
	}
	if damaged.count > 0 {
		st.damage = append(st.damage, fmt.Sprintf("warning: results that are cut short or have been changed count as not done; the first is in %s", damaged.first))
	}
	return results, nil
}

// noteStrayJournal names the first journal that a user has copied or linked into journal/. It is not
// read, because --force keeps it, and it may then be of another sweep.
func (st *store) noteStrayJournal() {
	listed, _ := os.ReadDir(st.inJournal()) // There may be none.
	for _, dir := range listed {
		path := st.inJournal(dir.Name(), journalFile)
		if _, err := os.Stat(path); err == nil && (!dir.IsDir() || !shardName.MatchString(dir.Name())) {
			st.damage = append(st.damage, fmt.Sprintf("%s is not read: a journal's folder has a name such as 2-of-8, and is no link", path))
			return
		}
	}
}

// enter chooses among the entries for one run: the last of the latest version with numbers, or else the first failure.
func (e entry) enter(results map[runKey]Result) {
	if earlier, known := results[e.runKey]; e.Failure == "" && e.Version >= earlier.Version || !known {
		results[e.runKey] = e.Result
	}
}

func (e checkedEntry) intact(columns int) bool {
	if e.Failure != "" {
		columns = 0
	}
	return len(e.Columns) == columns && (e.Checksum == "" || e.Checksum == e.checksum())
}

// leftOut counts entries, and keeps the place of the first.
type leftOut struct {
	count int
	first string
}

func (l *leftOut) add(path string, text []byte, offset int) {
	if l.count++; l.count == 1 {
		l.first = fmt.Sprintf("%s, line %d", path, folder.LineAt(text, offset))
	}
}

// entries yields each entry with its offset, however it is laid out, and nil for any other text.
// It passes over an unfinished end, which a shard may still be writing.
func entries(text []byte) iter.Seq2[int, *checkedEntry] {
	return func(yield func(int, *checkedEntry) bool) {
		for rest := text; ; {
			if rest = bytes.TrimLeft(rest, " \t\r\n[],"); len(rest) == 0 {
				return
			}
			e, decoder := &checkedEntry{}, json.NewDecoder(bytes.NewReader(rest))
			err := decoder.Decode(e)
			length := int(decoder.InputOffset())
			if errors.Is(err, io.ErrUnexpectedEOF) && !bytes.ContainsAny(rest, "\r\n") {
				return
			}
			if err != nil || e.Replica < 1 {
				between, _, _ := bytes.Cut(rest[1:], []byte("{"))
				e, length = nil, 1+len(between)
			}
			if !yield(len(text)-len(rest), e) {
				return
			}
			rest = rest[length:]
		}
	}
}
