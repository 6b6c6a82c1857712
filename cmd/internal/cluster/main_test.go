//go:build mpi

package cluster_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lotka-sim/lotka/cmd/internal/cli"
	"github.com/lotka-sim/lotka/cmd/internal/cluster"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/mainthread"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
)

func init() { runtime.LockOSThread() }

// TestMain turns the test program into lotka-mpi when mpiexec starts it as "rank FAULT ARGS...".
func TestMain(m *testing.M) {
	if len(os.Args) > 2 && os.Args[1] == "rank" {
		os.Exit(mainthread.Run(func() int { return fault(os.Args[2]).main(os.Args[3:]) }))
	}
	os.Exit(m.Run())
}

func (f fault) main(args []string) int {
	rank := cmp.Or(os.Getenv("PMI_RANK"), os.Getenv("PMIX_RANK"))
	if kind, dir, _ := strings.Cut(string(f), ":"); kind == "chdir" {
		if f = noFault; os.Chdir(filepath.Join(dir, min(rank, "1"))) != nil {
			return 3
		}
	}
	if f != "count" {
		return cluster.Main(args, os.Stdout, os.Stderr, f.open)
	}
	status := cluster.Main(args, os.Stdout, os.Stderr, noFault.open)
	counts, _ := os.ReadFile("/proc/self/io") // The test misses them.
	fmt.Println(strings.Join(strings.Fields(string(counts)), " "))
	return status
}

// fault is "none", or "KIND:RANK:STEP": what happens to a rank when it is about to pass a step.
// With "chdir:DIR", rank 0 works in DIR/0 and the others in DIR/1. With "count", each ends by printing its /proc/self/io.
type fault string

const noFault fault = "none"

// throughRankZero is in the warning that the ranks do not share a file.
const throughRankZero = "pass through rank 0"

type splitEngine interface {
	lattice.Engine
	lattice.Subdomain
}

type faultyEngine struct {
	splitEngine
	kind      string
	step, due int64
	reads     int
}

// tellingEngine says which dispatch its rank was asked for.
type tellingEngine struct {
	splitEngine
	asked backend.Dispatch
}

func (e tellingEngine) Dispatch() (backend.Dispatch, string) { return e.asked, "" }

var errInjected = errors.New("the injected fault")

func (f fault) open(plan *backend.Plan) (lattice.Engine, error) {
	engine, err := plan.Open()
	fields := strings.Split(string(f), ":")
	if err != nil || f == noFault || fields[1] != strconv.Itoa(plan.LocalRank.Index) {
		return engine, err
	}
	if fields[0] == "open" {
		return nil, errInjected
	}
	if fields[0] == "tell" {
		return tellingEngine{engine.(splitEngine), plan.Dispatch}, nil
	}
	due, err := strconv.ParseInt(fields[2], 10, 64)
	return &faultyEngine{splitEngine: engine.(splitEngine), kind: fields[0], due: due}, err
}

func (e *faultyEngine) Advance(steps int64, rows [][]float64) (int, error) {
	if e.step += steps * int64(len(rows)); e.step > e.due {
		switch e.kind {
		case "advance":
			return 0, errInjected
		case "limit": // This fails a write as a full disk does.
			if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1, Max: 1}); err != nil {
				return 0, err
			}
		case "kill":
			return 0, syscall.Kill(os.Getpid(), syscall.SIGKILL)
		case "terminate":
			if err := syscall.Kill(os.Getpid(), syscall.SIGTERM); err != nil {
				return 0, err
			}
			time.Sleep(50 * time.Millisecond) // The signal is delivered on another thread.
			e.kind = ""
		}
	}
	return e.splitEngine.Advance(steps, rows)
}

func (e *faultyEngine) Read(first int, dst []byte) error {
	if e.kind == "read" && e.step > e.due {
		return errInjected
	}
	// The other ranks are writing by then, and this one has written a part.
	if e.kind == "kill-writing" && e.step > e.due {
		if e.reads++; e.reads > 1 {
			return syscall.Kill(os.Getpid(), syscall.SIGKILL)
		}
	}
	return e.splitEngine.Read(first, dst)
}

// launch runs lotka-mpi, and returns its status and all that it printed. A hang fails the test.
func launch(t *testing.T, ranks int, f fault, args ...string) (status int, output string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	command := exec.CommandContext(ctx, cmp.Or(os.Getenv("MPIEXEC"), "mpiexec"),
		append([]string{"-n", strconv.Itoa(ranks), os.Args[0], "rank", string(f)}, args...)...)
	command.Env = append(os.Environ(), "OMPI_MCA_rmaps_base_oversubscribe=1", "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe")
	command.Cancel, command.WaitDelay = func() error { return command.Process.Signal(syscall.SIGTERM) }, 10*time.Second
	printed, err := command.CombinedOutput()
	if ctx.Err() != nil || err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatalf("%v: %v %v\n%s", command, err, ctx.Err(), printed)
	}
	return command.ProcessState.ExitCode(), string(printed)
}

func onRanks(t *testing.T, ranks int, args ...string) {
	t.Helper()
	if status, output := launch(t, ranks, noFault, args...); status != 0 || strings.Contains(output, throughRankZero) {
		t.Fatalf("%d ranks, %v: status %d\n%s", ranks, args, status, output)
	}
}

// inOneProcess runs plain lotka, without MPI.
func inOneProcess(t *testing.T, args ...string) {
	t.Helper()
	var stderr bytes.Buffer
	program := cli.Program{Stdout: io.Discard, Stderr: &stderr}
	if status := program.Main(t.Context(), args); status != 0 {
		t.Fatalf("%v: status %d\n%s", args, status, &stderr)
	}
}

// withOut returns a new folder, and a command line that writes there.
func withOut(t *testing.T, format string, values ...any) (folder string, args []string) {
	folder = filepath.Join(t.TempDir(), "out")
	return folder, append(strings.Fields(fmt.Sprintf(format, values...)), "--out", folder)
}

func contents(t *testing.T, folder, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(folder, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

type record struct {
	Digest  string `json:"state_digest"`
	Backend string
	Time    float64
	Updates float64
}

func recordOf(t *testing.T, folder string) (r record) {
	t.Helper()
	if err := json.Unmarshal(contents(t, folder, "run.json"), &r); err != nil {
		t.Fatal(err)
	}
	return r
}

func sameFiles(t *testing.T, got, want string, names ...string) {
	t.Helper()
	for _, name := range names {
		if !bytes.Equal(contents(t, got, name), contents(t, want, name)) {
			t.Errorf("%s differs from that of one process", name)
		}
	}
}

func sameRun(t *testing.T, got, want string) {
	t.Helper()
	if g, w := recordOf(t, got).Digest, recordOf(t, want).Digest; g != w || w == "" {
		t.Errorf("the digest is %q, and that of one process %q", g, w)
	}
	sameFiles(t, got, want, "series.csv", "final.png")
	if !bytes.Equal(stateIn(t, got), stateIn(t, want)) {
		t.Error("the checkpoint's state differs from that of one process")
	}
	if partials, _ := filepath.Glob(filepath.Join(got, ".lotka-*.partial*")); partials != nil {
		t.Errorf("left behind: %v", partials)
	}
}

// stateIn checks a checkpoint, and returns its bytes between the header and the checksum.
func stateIn(t *testing.T, folder string) []byte {
	t.Helper()
	file := contents(t, folder, "checkpoint.lotka")
	reader, err := checkpoint.NewReader(bytes.NewReader(file), int64(len(file)), nil)
	if err != nil {
		t.Fatal(err)
	}
	return file[reader.StateAt : len(file)-4]
}
