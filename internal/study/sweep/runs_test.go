package sweep

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"
)

// bundled has two bundles of 128 replicas, and two runs that are too few for a third.
func bundled(t *testing.T) Sweep {
	s := small(t, "contact", 258)
	s.Settings.Size, s.Settings.Time = "32", new(12.0)
	return s
}

func TestBundlesGiveOneResultHoweverTheyAreShared(t *testing.T) {
	whole := bundled(t)
	try(whole).did(t, 258)
	for row, want := range map[int]bool{1: true, 256: true, 257: false} {
		if command := cell(whole, runsFile, row, "command"); strings.Contains(command, fmt.Sprintf("--replica %d ", row)) != want {
			t.Errorf("run %d has the command %s", row, command)
		}
	}

	sharded, tasks := bundled(t), 0
	sharded.Workers = []Worker{func(ctx context.Context, task Task) (Result, error) {
		tasks++
		result, err := viaJSON(task).Run(ctx, nil)
		return viaJSON(result), err
	}}
	for _, text := range []string{"1/2", "2/2"} {
		sharded.Shard = must(ParseShard(text))
		try(sharded).did(t, 129)
	}
	if tasks != 4 {
		t.Errorf("the shards did %d tasks, want one for each bundle and each other run", tasks)
	}

	torn := bundled(t)
	torn.Replicas = 100
	try(torn).did(t, 100)
	journal := inOut(torn, journalDir+"/1-of-1/"+journalFile)
	must(0, os.Truncate(journal, must(os.Stat(journal)).Size()/2))
	torn.Replicas = 258
	must(torn.Run(t.Context()))
	if csvFiles(sharded) != csvFiles(whole) || csvFiles(torn) != csvFiles(whole) {
		t.Error("the sharded sweep, or the torn and extended one, differs")
	}
}

// Releases without bundles dealt single runs out to the shards.
func TestShardsGoOnAsTheyBegan(t *testing.T) {
	s := bundled(t)
	s.Replicas, s.Shard = 10, must(ParseShard("1/2"))
	try(s).did(t, 5)
	first := cell(s, runsFile, 1, "command")
	s.Replicas = 40
	try(s).did(t, 15)
	s.Shard = must(ParseShard("2/2"))
	if o := try(s).did(t, 20); o.summary.Missing != 0 || cell(s, runsFile, 1, "command") != first {
		t.Errorf("%d runs are missing, and the first is %s", o.summary.Missing, cell(s, runsFile, 1, "command"))
	}
}
