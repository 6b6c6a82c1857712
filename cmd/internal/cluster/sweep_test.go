//go:build mpi

package cluster_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestASweepOverRanksEqualsThatOfOneProcess(t *testing.T) {
	for job, ranks := range map[string]int{
		"lipowski --size 16 --vary r=0.3,0.5,0.7":   4,
		"washenberger --vary size=16,24":            3,
		"testdata/sirs.toml --vary infection=3,4.5": 2,
	} {
		t.Run(fmt.Sprintf("%s on %d", job, ranks), func(t *testing.T) {
			const line = "sweep %s --replicas 3 --time 20 --seed 3 --backend cpu"
			want, args := withOut(t, line, job)
			inOneProcess(t, args...)
			got, args := withOut(t, line, job)
			onRanks(t, ranks, args...)
			sameFiles(t, got, want, "summary.csv", "runs.csv")
		})
	}
}

func TestASweepEndsWhenARankFailsOrIsTerminated(t *testing.T) {
	for f, says := range map[fault]string{"open:1": "rank 1 on", "terminate:0:10": "interrupted"} {
		_, args := withOut(t, "sweep lipowski --size 64 --vary r=0.5,0.6,0.7 --time 1e6 --backend cpu")
		if status, output := launch(t, 3, f, args...); status != 1 || !strings.Contains(output, says) {
			t.Errorf("%s: status %d, and want %q in:\n%s", f, status, says, output)
		}
	}
}

func TestASweepRefusesAnInitThatDiffersBetweenNodes(t *testing.T) {
	nodes := []string{t.TempDir(), t.TempDir()}
	for seed, node := range nodes {
		run, args := withOut(t, "run contact --size 16 --time 1 --backend cpu --seed %d", seed)
		inOneProcess(t, args...)
		inOneProcess(t, "export", run, "--to", filepath.Join(node, "a.npy"))
	}
	_, args := withOut(t, "sweep contact --init a.npy --set lambda=3 --replicas 200 --time 2000 --backend cpu")
	t.Chdir(nodes[0])
	// After the colon comes a second rank, with another working folder.
	args = slices.Concat(args, []string{":", "-n", "1", "-wdir", nodes[1], os.Args[0], "rank", string(noFault)}, args)
	if status, output := launch(t, 1, noFault, args...); status != 2 || !strings.Contains(output, "a.npy has other content for rank 1") {
		t.Errorf("status %d:\n%s", status, output)
	}
}

func TestARankThatFindsItselfAloneRefusesOnlyToWrite(t *testing.T) {
	_, writes := withOut(t, "run contact --size 16 --time 1")
	for want, args := range [][]string{{"models"}, writes} {
		command := exec.CommandContext(t.Context(), os.Args[0], append([]string{"rank", string(noFault)}, args...)...)
		command.Env = append(os.Environ(), "SLURM_STEP_NUM_TASKS=4")
		output, err := command.CombinedOutput()
		if command.ProcessState.ExitCode() != want || strings.Contains(string(output), "MPI sees only one") != (want == 1) {
			t.Errorf("%v: %v\n%s", args, err, output)
		}
	}
}
