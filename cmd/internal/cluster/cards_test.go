//go:build mpi

package cluster_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
)

// standIn gives the ranks these devices. This process keeps its own.
func standIn(t *testing.T, devices string) {
	t.Helper()
	folder := t.TempDir()
	if err := opengltest.BuildStandIn(folder); err != nil {
		t.Fatal(err)
	}
	t.Setenv("LD_LIBRARY_PATH", folder+":"+os.Getenv("LD_LIBRARY_PATH"))
	t.Setenv("STAND_IN", devices)
}

// A processor would need years for these, and stops after one step.
const (
	endless       = " --time 1e8 --seed 1 --simd none --threads 1 --dispatch split --wall-time 1ns"
	endlessSites  = "run lipowski --size 256" + endless
	endlessFields = "run hawick --size 256x256" + endless
)

func TestAllRanksFallBackWhenOneCardFails(t *testing.T) {
	standIn(t, "a card,idle")
	for _, c := range []struct{ job, rank, devices, says string }{
		{endlessSites, "2", "a card,fault=context", "rank 2 on"},
		{endlessSites, "1", "llvmpipe,software", "there is no hardware GPU, as rank 0 has"},
		{endlessSites, "1", "Intel UHD Graphics", "only integrated graphics"},
		{endlessSites, "1", "a card,fault=shader", "refused a shader"},
		{endlessSites, "2", "a card,fault=dispatch", "error 0x502"},
		{endlessSites, "0", "a card,idle,fault=memory,from=3", "out of memory"},
		{endlessFields, "1", "a card,fault=reset", "the GPU was reset"},
	} {
		t.Run(c.devices, func(t *testing.T) {
			t.Setenv("STAND_IN_"+c.rank, c.devices)
			want, args := withOut(t, "%s --backend cpu", c.job)
			inOneProcess(t, args...)
			got, args := withOut(t, "%s", c.job)
			status, output := launch(t, 3, noFault, args...)
			if status != 0 || !strings.Contains(output, "auto chose cpu: a card failed at the start") || !strings.Contains(output, c.says) {
				t.Fatalf("status %d, and want %q in:\n%s", status, c.says, output)
			}
			if sameRun(t, got, want); recordOf(t, got).Backend != "cpu" {
				t.Errorf("run.json has %+v", recordOf(t, got))
			}
		})
	}
}

func TestAllRanksFallBackWhenOneCardFailsToLoadACheckpoint(t *testing.T) {
	want, args := withOut(t, endlessFields+" --backend cpu")
	inOneProcess(t, args...)
	got, args := withOut(t, endlessFields+" --backend cpu")
	inOneProcess(t, args...)
	inOneProcess(t, "resume", want, "--wall-time", "1ns")

	standIn(t, "a card,idle")
	t.Setenv("STAND_IN_1", "a card,idle,fault=upload")
	status, output := launch(t, 2, noFault, append([]string{"resume", got}, strings.Fields("--backend auto --simd none --dispatch split --wall-time 1ns")...)...)
	if status != 0 || !strings.Contains(output, "failed at the start") || !strings.Contains(output, "rank 1 on") {
		t.Fatalf("status %d:\n%s", status, output)
	}
	sameRun(t, got, want)
}

func TestRanksAreDealtTheBestCardsAndShareTheirMemory(t *testing.T) {
	const card = "NVIDIA RTX 4090,idle,kibibytes=10000"
	standIn(t, "Intel UHD Graphics,fault=memory;"+card)
	const job = "run lipowski --size 512x512x256 --time 0 --no-checkpoint --backend gpu --dispatch split" // 8.4 MB on each of two.
	_, args := withOut(t, job)
	if status, output := launch(t, 2, noFault, args...); status != 2 || !strings.Contains(output, "RTX 4090, shared by 2 ranks, leaves 5.12 MB") {
		t.Errorf("on one card, status %d:\n%s", status, output)
	}

	log := filepath.Join(t.TempDir(), "log")
	t.Setenv("STAND_IN_LOG", log)
	t.Setenv("STAND_IN", "Intel UHD Graphics,fault=memory;first "+card+";second "+card)
	onRanks(t, 2, args...)
	// Each rank lists both, and opens one.
	if text := string(contents(t, "", log)); strings.Count(text, "on first") != 3 || strings.Count(text, "on second") != 3 {
		t.Errorf("on two cards:\n%s", text)
	}

	// Each rank sees only the card that a scheduler has bound to it.
	t.Setenv("STAND_IN_0", "first "+card)
	t.Setenv("STAND_IN_1", "Intel UHD Graphics,fault=memory;second "+card)
	onRanks(t, 2, append(args, "--force")...)
}

func TestAutoKeepsRanksOnCardsThatWork(t *testing.T) {
	standIn(t, "a card")
	t.Setenv("STAND_IN_0", "a card,idle=2") // It wins the trial.
	for _, job := range []string{endlessSites, endlessFields} {
		want, args := withOut(t, "%s --backend cpu", job)
		inOneProcess(t, args...)
		got, args := withOut(t, "%s", job)
		if status, output := launch(t, 2, noFault, args...); status != 0 || recordOf(t, got).Backend != "gpu" {
			t.Fatalf("status %d:\n%s", status, output)
		}
		sameRun(t, got, want)
	}
}

func TestARankOfASweepFallsBackAlone(t *testing.T) {
	standIn(t, "a card,idle")
	t.Setenv("STAND_IN_1", "a card,fault=shader")
	// These runs die out at once.
	got, args := withOut(t, "sweep contact --dim 2 --size 2048 --start empty=1 --time 1e6 --replicas 6 --simd none --threads 1 --dispatch split")
	status, output := launch(t, 2, noFault, args...)
	if runs := string(contents(t, got, "runs.csv")); status != 0 || strings.Count(output, "refused a shader") != 1 || !strings.Contains(runs, ",cpu,") || !strings.Contains(runs, ",gpu,") {
		t.Errorf("status %d:\n%s%s", status, output, runs)
	}
}

func TestTheDispatchReachesTheRanksAndTheRecord(t *testing.T) {
	standIn(t, "a card,idle")
	got, args := withOut(t, "run lipowski --size 36x20x44 --time 1 --backend gpu --dispatch fused") // Rank 1 has the only slab.
	if status, output := launch(t, 2, "tell:1", args...); status != 0 || !strings.Contains(string(contents(t, got, "run.json")), `"dispatch": "fused"`) {
		t.Errorf("status %d:\n%s", status, output)
	}
}
