//go:build mpi

package cluster_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// mostBytes runs four ranks, and returns the most bytes that the system has seen one read, and one write.
func mostBytes(t *testing.T, args ...string) (read, written float64) {
	t.Helper()
	status, output := launch(t, 4, "count", args...)
	counts := regexp.MustCompile(`rchar: (\d+) wchar: (\d+)`).FindAllStringSubmatch(output, -1)
	if status != 0 || len(counts) != 4 {
		t.Fatalf("status %d:\n%s", status, output)
	}
	for _, count := range counts {
		r, _ := strconv.ParseFloat(count[1], 64) // It has matched.
		w, _ := strconv.ParseFloat(count[2], 64)
		read, written = max(read, r), max(written, w)
	}
	return read, written
}

func TestNoRankWritesOrReadsTheWhole(t *testing.T) {
	// What MPI's start and the plots take is found with a small lattice.
	_, args := withOut(t, "run hawick --size 32 --time 0 --backend cpu")
	baseRead, baseWritten := mostBytes(t, args...)
	for _, job := range []string{"lipowski --size 512x512x256", "hawick --size 128x128x130"} {
		got, args := withOut(t, "run %s --time 0 --backend cpu --no-digest", job)
		_, written := mostBytes(t, args...)
		read, _ := mostBytes(t, "resume", got)
		// A rank reads a quarter for the checksum, and a quarter for its slabs.
		size := float64(len(contents(t, got, "checkpoint.lotka")))
		if w, r := (written-baseWritten)/size, (read-baseRead)/size; w < 0.2 || w > 0.4 || r < 0.4 || r > 0.6 {
			t.Errorf("%s: a rank writes %.2f of the checkpoint, and one reads %.2f", job, w, r)
		}
	}
}

func TestFilesAreThoseOfOneProcessEitherWay(t *testing.T) {
	for _, c := range []struct{ job, rankZero string }{
		{"testdata/five.toml --dim 1 --size 20020", ""}, // Ranks share bytes.
		{"hawick --size 20x12x37 --precision 64 --backend gpu", ""},
		{"lipowski --size 100", "1"},
	} {
		t.Setenv("LOTKA_RANK0_IO", c.rankZero)
		const line = "run --backend cpu %s --seed 3 --snapshot-every 1 --time %d"
		want, args := withOut(t, line, c.job, 2)
		inOneProcess(t, args...)
		// MPIs stumble over colons and long names, and JSON over bytes that are not UTF-8.
		got, args := withOut(t, line, c.job, 1)
		got = filepath.Join(got, "ufs:12:00\xff"+strings.Repeat("o", 240))
		onRanks(t, 4, append(args, "--out", got, "--no-digest", "--wall-time", "1h")...)
		onRanks(t, 3, "resume", got, "--time", "2", "--no-digest=false")
		sameRun(t, got, want)
		sameFiles(t, got, want, "snapshots/t00000000.npy", "snapshots/t00000001.npy", "snapshots/t00000002.npy")
	}
}

func TestADamagedCheckpointIsFoundInAnyRanksPart(t *testing.T) {
	const line = "run lipowski --size 100 --backend cpu --seed 2 --time %d"
	want, args := withOut(t, line, 3)
	inOneProcess(t, args...)
	got, args := withOut(t, line, 1)
	inOneProcess(t, args...)
	inOneProcess(t, "resume", got, "--time", "2")
	file := contents(t, got, "checkpoint.lotka")
	file[len(file)*5/6] ^= 4
	if err := os.WriteFile(filepath.Join(got, "checkpoint.lotka"), file, 0o666); err != nil {
		t.Fatal(err)
	}
	if status, output := launch(t, 3, noFault, "resume", got, "--time", "3"); status != 0 || !strings.Contains(output, "checksum is wrong") {
		t.Fatalf("status %d:\n%s", status, output)
	}
	sameRun(t, got, want)
}

// Through /proc/self/cwd one path means another folder on the other ranks, as on nodes with disks of their own.
func TestRanksInOtherFoldersAreNotFooled(t *testing.T) {
	const line = "run lipowski --size 100 --backend cpu --seed 2 --time %d"
	want, args := withOut(t, line, 2)
	inOneProcess(t, args...)
	for out, warnings := range map[string]int{"out": 0, "/proc/self/cwd/out": 1} {
		nodes := t.TempDir()
		got, stale := filepath.Join(nodes, "0", "out"), filepath.Join(nodes, "1", "out")
		inOneProcess(t, append(strings.Fields(fmt.Sprintf(line, 1)), "--out", got)...)
		// The others' copy has the same length, header and checksum.
		file := contents(t, got, "checkpoint.lotka")
		clear(file[len(file)/4 : len(file)-100])
		if err := errors.Join(os.CopyFS(stale, os.DirFS(got)), os.WriteFile(filepath.Join(stale, "checkpoint.lotka"), file, 0o666)); err != nil {
			t.Fatal(err)
		}
		status, output := launch(t, 3, fault("chdir:"+nodes), "resume", out, "--time", "2")
		if status != 0 || strings.Count(output, "warning:") != warnings || strings.Count(output, throughRankZero) != warnings {
			t.Fatalf("%s: status %d, and want %d warnings:\n%s", out, status, warnings, output)
		}
		if sameRun(t, got, want); !bytes.Equal(contents(t, stale, "checkpoint.lotka"), file) {
			t.Errorf("%s: the other ranks' file has changed", out)
		}
	}
}
