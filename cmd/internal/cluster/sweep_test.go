//go:build mpi

package cluster_test

import (
	"fmt"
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
