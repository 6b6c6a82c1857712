//go:build mpi

package cluster_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestRanksWriteTheFolderOfOneProcess(t *testing.T) {
	for _, c := range []struct {
		job   string
		ranks []int
	}{
		{"lipowski --size 100 --backend cpu", []int{1, 2, 3, 4}}, // Five slabs.
		{"lipowski --size 100 --backend gpu", []int{1, 2, 3, 4}},
		{"lipowski --size 36x20x44 --backend cpu", []int{3}},                // One slab: two ranks only relay.
		{"lipowski --size 256x256x132 --backend cpu --threads 2", []int{2}}, // More than one piece.
		{"lipowski --size 100000 --dim 1 --backend cpu", []int{3}},
		{"antal-droz --size 1024x1000 --backend cpu", []int{4}},
		{"testdata/sirs.toml --size 512x512 --backend gpu --device 0", []int{2}},
		{"hawick --size 20x12x37 --backend cpu", []int{2, 3, 4}},
		{"hawick --size 40x36 --backend gpu", []int{2}},
		// Steps are divided, and the outside is shown as state 1.
		{"testdata/shore.toml --backend cpu", []int{4}},
		{"lipowski --landscape ../../../examples/island.png --set r=[0.1,0.3,0.5+0.1*sin(t)] --backend cpu", []int{2}},
		{"hawick --size 21x37 --edges closed --landscape (x>y)-2*(random()<0.1) --set death=[1,1+sin(t)] --backend cpu", []int{3}},
		{"testdata/three.toml", []int{2, 3}},
		{"washenberger --size 32", []int{1}},
		{"lipowski --size 12 --replicas 300 --backend cpu", []int{3}}, // Two bundles.
		{"hawick --size 20x36 --replicas 3 --backend cpu", []int{2}},
	} {
		const line = "run %s --time 2 --seed 5"
		want, args := withOut(t, line, c.job)
		inOneProcess(t, args...)
		for _, ranks := range c.ranks {
			t.Run(fmt.Sprintf("%s on %d", c.job, ranks), func(t *testing.T) {
				got, args := withOut(t, line, c.job)
				onRanks(t, ranks, args...)
				sameRun(t, got, want)
				if g, w := recordOf(t, got), recordOf(t, want); g != w {
					t.Errorf("run.json has %+v, and that of one process %+v", g, w)
				}
			})
		}
	}
}

// Snapshots end the engine's calls, so that checkpoints are written however fast the machine is.
const checkpointed = "run lipowski --size 100 --time 12 --seed 9 --backend cpu --checkpoint-every 1ns --snapshot-every 2"

func TestAStoppedJobResumesOnOtherRanks(t *testing.T) {
	want, args := withOut(t, checkpointed)
	inOneProcess(t, args...)
	for _, c := range []struct {
		fault    fault
		says     string
		resumeOn int
	}{
		{"kill:2:26", "", 3},
		{"advance:3:26", "rank 3 on", 2},
		{"advance:0:26", errInjected.Error(), 0},
		{"read:1:26", errInjected.Error(), 0},
		{"kill-writing:2:26", "", 2},
		{"limit:2:26", "file too large; go on from the checkpoint at t = 6", 0},
		{"terminate:0:26", "resume", 0},
	} {
		t.Run(string(c.fault), func(t *testing.T) {
			got, args := withOut(t, checkpointed)
			status, output := launch(t, 4, c.fault, args...)
			if clean := strings.HasPrefix(string(c.fault), "terminate"); (status == 0) != clean || !strings.Contains(output, c.says) {
				t.Fatalf("status %d, and want %q in:\n%s", status, c.says, output)
			}
			contents(t, got, "checkpoint.lotka")
			if reached := recordOf(t, got).Time; reached >= recordOf(t, want).Time {
				t.Fatalf("the run went on to t = %v", reached)
			}
			if c.resumeOn > 0 {
				onRanks(t, c.resumeOn, "resume", got)
			} else {
				inOneProcess(t, "resume", got)
			}
			sameRun(t, got, want)
		})
	}
}

func TestOtherRanksLeaveSignalsToRankZero(t *testing.T) {
	got, args := withOut(t, checkpointed)
	if status, output := launch(t, 2, "terminate:1:10", args...); status != 0 || recordOf(t, got).Time != 12 {
		t.Errorf("status %d:\n%s", status, output)
	}
}

func TestARankThatCannotStartEndsTheJob(t *testing.T) {
	_, args := withOut(t, checkpointed)
	if status, output := launch(t, 3, "open:1", args...); status == 0 || !strings.Contains(output, errInjected.Error()) {
		t.Errorf("status %d:\n%s", status, output)
	}
}

func TestABlowUpOnOneRankEndsAllWithOneMessage(t *testing.T) {
	folder, args := withOut(t, "run testdata/blow-up.toml -q")
	status, output := launch(t, 3, noFault, args...)
	if status != 1 || strings.Count(output, "\n") != 1 || !strings.Contains(output, "u blew up") || recordOf(t, folder).Time < 1 {
		t.Errorf("status %d:\n%s", status, output)
	}
}

func TestRefusalsComeOnceAndWriteNothing(t *testing.T) {
	for job, says := range map[string]string{
		"hawick --size 16x2":                     "ranks",
		"lipowski --size 16 --backend reference": "serial",
		"lipowski --size 16x16x4":                "ranks",
		"washenberger":                           "particle model",
		// Only the last rank has that site, and no sample before the start meets it.
		"testdata/blow-up.toml --size 2048x1024 --start u=1/(x+2048*y-2000001)": "at x = 1153, y = 976",
		"gerami": "particle model",
	} {
		folder, args := withOut(t, "run %s", job)
		status, output := launch(t, 3, noFault, args...)
		if status != 2 || strings.Count(output, "lotka: ") != 1 || !strings.Contains(output, says) {
			t.Errorf("%s: status %d, and want %q once in:\n%s", job, status, says, output)
		}
		if entries, err := os.ReadDir(filepath.Dir(folder)); err != nil || len(entries) > 0 {
			t.Errorf("%s: found %v, %v", job, entries, err)
		}
	}
}
