package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

// Shards agree on the record, and so on the seed, through claims. A claim is a folder journal/.settings-N
// with a record in it, and the highest N counts. To begin or extend a sweep, a shard writes its record
// in a draft and renames that to the next N. Renaming a folder onto one that holds a file fails on every
// file system, so one shard wins and the others read its record. That needs neither locks nor hard links,
// and nobody waits for a process that may have been killed. sweep.json is a copy of the last claim, or
// the only record in an older folder.
const claimPrefix = ".settings-"

var claimName = regexp.MustCompile(`^\.settings-[1-9][0-9]{0,8}$`)

// A node may see another's files late, or empty at first. It waits briefly for a file that may just as
// well be damaged, and for as long as NFS caches a folder if it knows of a rival.
const (
	briefWait = 2 * time.Second
	rivalWait = time.Minute
)

// contents is what a folder says about its sweep.
type contents struct {
	// claims is the number of the last claim, or 0.
	claims int
	// claimed is the last claim, and shown is sweep.json. Each is nil if it is missing or damaged.
	claimed, shown *record
}

// latest is nil in a new folder.
func (c contents) latest() *record { return cmp.Or(c.claimed, c.shown) }

func (st *store) claimDir(number int) string { return st.inJournal(claimPrefix + strconv.Itoa(number)) }

// lastClaim returns at least the number known, which a cached listing may lack.
func (st *store) lastClaim(known int) int {
	for _, dir := range foldersIn(st.inJournal(), claimName) {
		number, _ := strconv.Atoi(strings.TrimPrefix(filepath.Base(string(dir)), claimPrefix)) // It has matched.
		known = max(known, number)
	}
	return known
}

// read returns as much as it can, even with an error.
func (st *store) read(knownClaim int) (c contents, err error) {
	path := st.dir.Path(recordFile)
	c.shown, err = readRecord(path) // It comes first, so that it is never newer than the claim.
	if c.claims = st.lastClaim(knownClaim); c.claims == 0 {
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return c, usage.Errorf("%w; it is in the way: mend it, move it, or choose another --out", err)
		}
		return c, nil
	}
	var damage error
	if c.claimed, damage = readRecord(filepath.Join(st.claimDir(c.claims), recordFile)); damage != nil {
		return c, usage.Errorf("%w; remove the folder %s to go on from %s", damage, st.claimDir(c.claims), path)
	}
	if err == nil {
		if what := c.claimed.difference(*c.shown); what != "" {
			err = fmt.Errorf("%s differs in %s from the settings of the sweep's runs", path, what)
		}
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return c, usage.Errorf("%w; remove it, and lotka writes it again", err)
	}
	return c, nil
}

// survey reads the folder, and refuses one with files that this sweep would wrongly take for its own.
func (st *store) survey(force bool, knownClaim int) (contents, error) {
	// Files are listed before the record is read, as another shard writes them after it.
	var present []string
	for _, name := range st.record.outputs() {
		if _, err := os.Lstat(st.dir.Path(name)); err == nil {
			present = append(present, name)
		}
	}
	stranger := st.firstInJournal()
	c, err := st.read(knownClaim)
	if err != nil && (!force || c.latest() == nil) {
		return c, err
	}
	if c.latest() == nil && stranger != "" {
		return c, usage.Errorf("%s is in the way, and there is no sound %s with it: move it, or choose another --out", stranger, recordFile)
	}
	for _, name := range present {
		if !slices.Contains(c.outputs(st.dir), name) {
			return c, inTheWay(st.dir.Path(name))
		}
	}
	return c, nil
}

// firstInJournal returns a path in journal/ that cannot be there before a record is, or "".
func (st *store) firstInJournal() string {
	if info, err := os.Stat(st.inJournal()); err == nil && !info.IsDir() {
		return st.inJournal()
	}
	entries, _ := os.ReadDir(st.inJournal()) // There may be none.
	for _, entry := range entries {
		path := st.inJournal(entry.Name())
		if shardName.MatchString(entry.Name()) {
			path = filepath.Join(path, journalFile)
		}
		if _, err := os.Lstat(path); err == nil && !draftName.MatchString(entry.Name()) {
			return path
		}
	}
	return ""
}

// patiently repeats a failing call for about so long.
func (st *store) patiently(wait time.Duration, call func() error) error {
	err := call()
	for pause := 10 * time.Millisecond; err != nil && wait > 0; pause = min(2*pause, time.Second) {
		st.sleep(pause)
		wait, err = wait-pause, call()
	}
	return err
}

// awaitRecord gives a sweep.json that is empty or half written the time to arrive whole.
func (st *store) awaitRecord() {
	_ = st.patiently(briefWait, func() error { // What is still wrong then is for admit to judge.
		_, err := readRecord(st.dir.Path(recordFile))
		if os.IsNotExist(err) || st.lastClaim(0) > 0 { // Unlike errors.Is, this is false for an empty file.
			return nil
		}
		return err
	})
}

// admit makes sure that the folder is new, holds a part of this sweep, or may be cleared. It fixes the seed.
func (st *store) admit(s Sweep, rivalClaim int) (c contents, err error) {
	var wait time.Duration
	if rivalClaim > 0 {
		wait = rivalWait
	} else if _, err := os.Stat(st.inJournal()); err == nil {
		wait = briefWait
	}
	err = st.patiently(wait, func() (err error) {
		c, err = st.survey(s.Settings.Force, rivalClaim)
		return err
	})
	if err != nil {
		return c, err
	}
	resumes := c.latest() != nil && !s.Settings.Force
	switch {
	case s.Settings.Seed != nil:
		st.record.Settings.Seed = *s.Settings.Seed
	case resumes:
		st.record.Settings.Seed = c.latest().Settings.Seed
	default:
		st.record.Settings.Seed = rand.Uint64() >> 11
	}
	if resumes {
		if what := c.latest().conflict(st.record); what != "" {
			return c, usage.Errorf("%s holds another sweep, which differs in %s: repeat its command to go on, choose another --out, or replace it with --force", st.dir, what)
		}
	}
	return c, nil
}

// join makes this sweep's record the folder's, unless it is already.
func (st *store) join(s Sweep) error {
	for rival := 0; ; {
		c, err := st.admit(s, rival)
		if err != nil {
			return err
		}
		if c.claimed != nil && c.claimed.same(st.record) {
			if c.shown != nil && c.shown.same(st.record) {
				return nil
			}
			return st.show(c.claims, c.claimed)
		}
		switch err := st.claim(c.claims + 1); {
		case errors.Is(err, fs.ErrExist):
			rival = c.claims + 1
		case err != nil:
			return err
		default:
			return errors.Join(st.supersede(c), st.show(c.claims+1, &st.record))
		}
	}
}

// supersede deals with what the record that this sweep extends, if any, has left.
func (st *store) supersede(c contents) (err error) {
	if earlier := c.latest(); earlier != nil && earlier.InitDigest != st.record.InitDigest {
		st.notes = append(st.notes, fmt.Sprintf("warning: %s has no digest of its initial state; its runs are taken to have started from what %s holds now", st.dir, st.record.Settings.Init))
	}
	for _, name := range c.outputs(st.dir) {
		if !slices.Contains(st.record.outputs(), name) {
			err = errors.Join(err, removeFile(st.dir.Path(name)))
		}
	}
	return err
}

// replace puts this sweep in the place of whichever the folder holds.
func (st *store) replace(c contents) error {
	if err := st.clear(c); err != nil {
		return err
	}
	number := st.lastClaim(0) + 1
	if err := st.claim(number); err != nil {
		return err
	}
	return st.show(number, &st.record)
}

// claim fails with fs.ErrExist if another shard has taken the number.
func (st *store) claim(number int) error {
	draft, err := makeDraft(st.inJournal())
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(string(draft)) }() // A draft that stays does no harm.
	if err := st.record.save(draft.Path(recordFile)); err != nil {
		return err
	}
	if err = os.Rename(string(draft), st.claimDir(number)); err != nil && st.lastClaim(0) >= number {
		return fmt.Errorf("%s: %w", st.claimDir(number), fs.ErrExist) // Windows and NFS have other errors for it.
	}
	return err
}

// show copies a claim to sweep.json, and then any later one, whose copy it may just have replaced.
func (st *store) show(number int, claimed *record) error {
	if err := claimed.save(st.dir.Path(recordFile)); err != nil {
		return err
	}
	if c, _ := st.read(number); c.claims > number && c.claimed != nil { // The claim counts in any case.
		return st.show(c.claims, c.claimed)
	}
	return nil
}
