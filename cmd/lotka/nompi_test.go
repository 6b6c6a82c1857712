//go:build !mpi

package main

import (
	"io"
	"os"
	"strings"
	"testing"
)

const smallRun = " contact --size 16 --time 2 --backend cpu --out a"

func asOneOfFour(t *testing.T, line string) (status int, stderr string) {
	t.Setenv("SLURM_STEP_NUM_TASKS", "4")
	var text strings.Builder
	return run(strings.Fields(line), io.Discard, &text), text.String()
}

func TestOneOfSeveralRanksRefusesToWriteUnlessIndependent(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, line := range []string{
		"run" + smallRun, "sweep" + smallRun, "sweep --shard 1/1" + smallRun, "resume a", "export a --to a.npy", "analyze a", "analyse a",
		"reproduce all", "meanfield contact --out a", "bench --out a", "validate --out a",
	} {
		if status, stderr := asOneOfFour(t, line); status != 2 || !strings.Contains(stderr, "lotka-mpi") {
			t.Errorf("%s: status %d: %s", line, status, stderr)
		}
	}
	if written, err := os.ReadDir("."); len(written) > 0 || err != nil {
		t.Errorf("the refusals have left %v: %v", written, err)
	}
	t.Setenv("LOTKA_INDEPENDENT", "1")
	if status, stderr := asOneOfFour(t, "run"+smallRun); status != 0 {
		t.Errorf("an independent rank got status %d: %s", status, stderr)
	}
}

func TestOneOfSeveralRanksMayPrintOrDoAShard(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, line := range []string{
		"", "--help", "-h", "help run", "run --help", "sweep contact --out a -h", "--version", "models", "models contact", "devices",
		"completion bash", "__complete run li", "meanfield contact", "sweep --shard 0/4 --replicas 4" + smallRun,
	} {
		if status, stderr := asOneOfFour(t, line); status != 0 {
			t.Errorf("%s: status %d: %s", line, status, stderr)
		}
	}
}
