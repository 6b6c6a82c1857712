package sweep

import (
	"errors"
	"fmt"
	"os"

	"github.com/lotka-sim/lotka/internal/output/folder"
)

// publishSummary writes the tables and plots of all that the journals hold.
//
// Shards may end at once, and an incomplete summary must not replace the complete one. So a shard
// makes a draft before it reads the journals, and an incomplete summary reaches the folder only through
// that draft. A shard that finds all runs done removes all drafts before it writes.
func (s Sweep) publishSummary(g *grid, st *store) (*Summary, error) {
	// Other nodes see only what is synced. Of two shards that sync and then read, one sees the other's runs.
	_ = st.journal.Sync() // Not every file system can, and closing reports a failed write.
	draft, err := makeDraft(string(st.dir))
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(string(draft)) }() // A draft that stays does no harm.
	summary, extended, err := s.readSummary(g, st)
	if err == nil && !extended && summary.Missing > 0 {
		failure := summary.saveThrough(draft)
		incomplete := summary
		if summary, extended, err = s.readSummary(g, st); err == nil && !extended && summary.Missing > 0 {
			return incomplete, failure
		}
	}
	if err != nil {
		return nil, err
	}
	if extended {
		st.notes = append(st.notes, fmt.Sprintf("warning: another command has added values or replicas to %s, so the tables there are left to it", st.dir))
		return summary, nil
	}
	return summary, errors.Join(st.removeDrafts(string(st.dir)), summary.save())
}

// readSummary also reports whether another command has extended the sweep since this one began.
func (s Sweep) readSummary(g *grid, st *store) (summary *Summary, extended bool, err error) {
	results, err := st.results(len(g.columns))
	if err != nil {
		return nil, false, err
	}
	// Without locks, nothing keeps --force from a sweep that is running.
	c, _ := st.read(0) // A damaged record is no reason to lose the summary.
	if latest := c.latest(); latest != nil {
		if what := latest.difference(st.record); what != "" {
			return nil, false, fmt.Errorf("while this sweep ran, %s was given to another, which differs in %s: repeat the command with another --out", st.dir, what)
		}
		extended = latest.conflict(st.record) != ""
	}
	return s.summarise(g, st, results), extended, nil
}

// saveThrough fails, and replaces nothing more, once the draft has been removed.
func (s Summary) saveThrough(draft folder.Dir) error {
	dir := s.Dir
	s.Dir = draft
	if err := s.save(); err != nil {
		return err
	}
	files, err := os.ReadDir(string(draft))
	for _, file := range files {
		err = errors.Join(err, os.Rename(draft.Path(file.Name()), dir.Path(file.Name())))
	}
	return err
}

// removeDrafts tries again where a draft's shard is just adding a file to it.
func (st *store) removeDrafts(parent string) (err error) {
	for _, draft := range foldersIn(parent, draftName) {
		err = errors.Join(err, st.patiently(briefWait, func() error { return os.RemoveAll(string(draft)) }))
	}
	return err
}
