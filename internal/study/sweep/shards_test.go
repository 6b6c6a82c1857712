package sweep

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/gofrs/flock"

	"github.com/lotka-sim/lotka/internal/output/folder"
)

// localLocks are granted to all, as on Lustre to processes on different nodes.
func localLocks(*flock.Flock) (bool, error) { return true, nil }

func failingLocks(*flock.Flock) (bool, error) { return false, syscall.Errno(524) }

// shardsOf divides a short sweep without a seed.
func shardsOf(t *testing.T, count int, locks folder.TryLock) []Sweep {
	s := small(t, "contact", count)
	s.Settings.Out, s.Settings.Seed, s.Settings.Time, s.tryLock = inOut(s, "new"), nil, new(4.0), locks
	shards := make([]Sweep, count)
	for i := range shards {
		s.Shard = Shard{i, count}
		shards[i] = s
	}
	return shards
}

func atOnce(shards []Sweep) []outcome {
	outcomes := make([]outcome, len(shards))
	var running sync.WaitGroup
	for i, s := range shards {
		running.Go(func() { outcomes[i] = try(s) })
	}
	running.Wait()
	return outcomes
}

func TestShardsWithoutLocksAgreeOnASeedAndCompleteTheSummary(t *testing.T) {
	for round := range 12 {
		shards := shardsOf(t, 6, []folder.TryLock{localLocks, failingLocks}[round%2])
		outcomes := atOnce(shards)
		whole := shards[0]
		whole.Settings.Seed = &must(readRecord(inOut(whole, recordFile))).Settings.Seed
		whole.Settings.Out, whole.Shard = t.TempDir(), Shard{}
		try(whole).did(t, 6)
		for _, o := range outcomes {
			if o.did(t, 1); strings.Count(o.notes, "warning") != round%2 || strings.Count(o.notes, "has no locks") != round%2 {
				t.Fatalf("round %d:\n%s", round, o.notes)
			}
		}
		if csvFiles(shards[0]) != csvFiles(whole) {
			t.Fatalf("the shards wrote\n%s\nand one process\n%s", csvFiles(shards[0]), csvFiles(whole))
		}
		for name := range filesIn(shards[0].Settings.Out) {
			if strings.Contains(name, ".draft") || strings.Contains(name, ".partial") {
				t.Errorf("%s is left", name)
			}
		}
	}
}

func TestOfShardsInConflictOneWins(t *testing.T) {
	for round := range 12 {
		shards := shardsOf(t, 4, localLocks)
		for i := range shards {
			shards[i].Settings.Seed, shards[i].Settings.Time = new(uint64(7)), new(4.0+float64(i))
			if round%2 == 1 {
				shards[i].Shard = Shard{0, 4}
			}
		}
		winners := 0
		for i, o := range atOnce(shards) {
			if *shards[i].Settings.Time == must(readRecord(inOut(shards[i], recordFile))).Settings.Time {
				o.did(t, 1)
				winners++
			} else {
				o.refused(t, "another sweep, which differs in time")
			}
		}
		if winners != 1 {
			t.Fatalf("%d shards went on", winners)
		}
	}
}

func TestShardsExtendASweepAtOnce(t *testing.T) {
	shards := shardsOf(t, 4, localLocks)
	for replicas := 4; replicas <= 16; replicas += 4 {
		for i := range shards {
			shards[i].Replicas = replicas
		}
		for _, o := range atOnce(shards) {
			o.did(t, 1)
		}
		rows, recorded := strings.Count(textOf(inOut(shards[0], runsFile)), "\n")-1, must(readRecord(inOut(shards[0], recordFile))).Replicas
		if rows != replicas || recorded != replicas {
			t.Fatalf("of %d replicas, runs.csv has %d and sweep.json %d", replicas, rows, recorded)
		}
	}
}

func TestAClaimCannotBeTakenTwice(t *testing.T) {
	s := small(t, "contact", 1)
	st := must(s.openStore())
	defer func() { must(0, st.close()) }()
	st.record.Settings.Seed++
	if err := st.claim(1); !errors.Is(err, fs.ErrExist) || must(st.read(0)).claimed.Settings.Seed != 7 {
		t.Errorf("got %v", err)
	}
}

func TestAShardGoesOnFromWhatAKilledOneLeft(t *testing.T) {
	const draft = "journal/.lotka-0123456789abcdef.draft/"
	s := small(t, "contact", 1)
	try(s).did(t, 1)
	whole := textOf(inOut(s, recordFile))
	for _, left := range []map[string]string{
		{"journal/2-of-2/.lotka-lock": ""},
		{draft + ".lotka-0123456789abcdef.partial": whole[:40]},
		{draft + recordFile: whole},
		{recordFile: ""},
		{"journal/.settings-1/sweep.json": whole},
		{"journal/.settings-1/sweep.json": whole, recordFile: ""},
		{recordFile: whole, firstJournal: "\n{\"poi", ".lotka-0123456789abcdef.draft/runs.csv": ""},
	} {
		s.Settings.Out, s.Settings.Seed = t.TempDir(), nil
		for name, text := range left {
			put(inOut(s, name), text)
		}
		try(s).did(t, 1)
		claimed := left[recordFile] != "" || left["journal/.settings-1/sweep.json"] != ""
		if seed := must(readRecord(inOut(s, recordFile))).Settings.Seed; (seed == 7) != claimed {
			t.Errorf("after %v, the seed is %d", left, seed)
		}
	}
}

func TestAShardWaitsForARecordThatArrivesLate(t *testing.T) {
	s := small(t, "contact", 1)
	try(s).did(t, 1)
	whole := textOf(inOut(s, recordFile))
	const claimed = "journal/.settings-1/sweep.json"
	for _, c := range []struct{ early, text, late string }{
		{"journal/2-of-2/results.jsonl", "", recordFile},
		{recordFile, "", recordFile},
		{recordFile, whole[:40], recordFile},
		{claimed, "", claimed},
		{claimed, whole[:40], claimed},
	} {
		s.Settings.Out, s.Settings.Seed = t.TempDir(), nil
		put(inOut(s, c.early), c.text)
		s.sleep = func(time.Duration) { put(inOut(s, c.late), whole) }
		try(s).did(t, 1).says(t, "seed 7,")
	}
}

func TestAnIncompleteSummaryCannotReplaceTheCompleteOne(t *testing.T) {
	shards := shardsOf(t, 2, localLocks)
	stale := try(shards[0]).did(t, 1).summary
	draft := must(makeDraft(shards[0].Settings.Out))
	try(shards[1]).did(t, 1)
	if err := stale.saveThrough(draft); err == nil || stale.Missing != 1 || cell(shards[0], SummaryFile, 1, "replicas") != "2" {
		t.Errorf("got %v, and\n%s", err, csvFiles(shards[0]))
	}
}

// during makes another command run while the sweep is at work.
func during(s *Sweep, other func()) {
	other = sync.OnceFunc(other)
	s.Workers = []Worker{func(ctx context.Context, task Task) (Result, error) {
		other()
		return task.Run(ctx, nil)
	}}
}

func TestASweepLeavesTheTablesToOneThatExtendedOrReplacedIt(t *testing.T) {
	for _, force := range []bool{false, true} {
		s := small(t, "contact", 1)
		s.tryLock = localLocks
		other, want := s, ""
		if other.Replicas, other.Settings.Force = 2, force; force {
			other.Settings.Time = new(50.0)
		}
		during(&s, func() {
			must(0, try(other).err)
			want = csvFiles(other)
		})
		if o := try(s); !force {
			o.did(t, 1).says(t, "warning: another command has added")
		} else if o.err == nil || !strings.Contains(o.err.Error(), "given to another, which differs in time") {
			t.Errorf("got %v", o.err)
		}
		if csvFiles(s) != want {
			t.Errorf("the tables are\n%s\nwant\n%s", csvFiles(s), want)
		}
	}
}

func TestResultsOfAnotherSeedAreLeftOutAloud(t *testing.T) {
	s, other := small(t, "contact", 2), small(t, "contact", 2)
	s.Shard, other.Shard, other.Settings.Seed = Shard{0, 2}, Shard{1, 2}, new(uint64(8))
	try(other).did(t, 1)
	during(&s, func() {
		must(0, os.Rename(inOut(other, "journal/2-of-2"), filepath.Join(s.Settings.Out, journalDir, "2-of-2")))
	})
	o := try(s).did(t, 1)
	if o.says(t, "warning: 1 results are left out.* seed 7.*2-of-2"); o.summary.Missing != 1 {
		t.Errorf("%d runs are missing, want 1", o.summary.Missing)
	}
}
