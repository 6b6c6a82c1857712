//go:build unix

package cli_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lotka-sim/lotka/internal/output/folder"
)

// endless is a run that only a signal ends. Its sampling is out of step with its checkpoints.
func endless(dir folder.Dir, backend string) []string {
	return strings.Fields("run lipowski --size 36x32x20 --seed 5 --sample 0.75 --snapshot-every 500 --time 1e8 --backend " + backend + " --out " + string(dir))
}

func lotka(t *testing.T, args ...string) {
	t.Helper()
	if output, err := exec.Command("lotka", args...).CombinedOutput(); err != nil {
		t.Fatalf("lotka %v: %v\n%s", args, err, output)
	}
}

// process is lotka in the background.
type process struct {
	*exec.Cmd
	t   *testing.T
	log string
}

func start(t *testing.T, args ...string) process {
	t.Helper()
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), "lotka", args...)
	cmd.Stdout, cmd.Stderr = log, log
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	_ = log.Close()
	return process{cmd, t, log.Name()}
}

func (p process) output() string {
	text, _ := os.ReadFile(p.log)
	return string(text)
}

func (p process) await(what string, happened func() bool) {
	p.t.Helper()
	for began := time.Now(); !happened(); time.Sleep(200 * time.Microsecond) {
		if output := p.output(); strings.Contains(output, "lotka: ") || time.Since(began) > 2*time.Minute {
			p.t.Fatalf("waiting for %s:\n%s", what, output)
		}
	}
}

func (p process) awaitStart() {
	p.t.Helper()
	p.await("the start", func() bool { return strings.Contains(p.output(), "running ") })
}

func (p process) signal(signal syscall.Signal) {
	p.t.Helper()
	if err := p.Process.Signal(signal); err != nil {
		p.t.Fatal(err)
	}
}

func checkpointHalfWritten(dir folder.Dir) bool {
	partials, _ := filepath.Glob(dir.Path(".lotka-*.partial"))
	return slices.ContainsFunc(partials, func(path string) bool {
		data, _ := os.ReadFile(path)
		return bytes.HasPrefix(data, []byte("LOTKACKP"))
	})
}

// requireUnbroken resumes a run for a little longer, and compares it with one that never stopped.
func requireUnbroken(t *testing.T, dir folder.Dir, backend string) {
	t.Helper()
	end := 10.0
	if state, err := dir.LastState(); err == nil {
		end += state.Time
		_ = state.Close()
	}
	whole := folder.Dir(t.TempDir())
	lotka(t, "resume", string(dir), "--time", fmt.Sprint(end), "--backend", backend)
	lotka(t, append(endless(whole, backend), "--time", fmt.Sprint(end))...)
	if difference, err := differenceOf(dir, whole); difference != "" || err != nil {
		t.Errorf("at t = %v the run differs from an unbroken one: %s %v", end, difference, err)
	}
	if got, want := len(dir.Snapshots()), len(whole.Snapshots()); got != want {
		t.Errorf("%d snapshots, want %d", got, want)
	}
	if partials, _ := filepath.Glob(dir.Path(".lotka-*.partial")); partials != nil {
		t.Errorf("left behind: %v", partials)
	}
}

func TestKilledRunEndsAsAnUnbrokenOne(t *testing.T) {
	t.Parallel()
	const kills = 50
	dir, random := folder.Dir(t.TempDir()), rand.New(rand.NewPCG(1, 2))
	// The first kill comes before any checkpoint.
	args, midWrite := endless(dir, "cpu"), 0
	for kill := 0; kill < kills || midWrite < 5; kill++ {
		before := 0.0
		if state, err := dir.LastState(); err == nil {
			before = state.Time
			_ = state.Close()
		}
		p := start(t, args...)
		if kill%10 != 9 { // Some kills hit the loading of the checkpoint.
			p.awaitStart()
		}
		time.Sleep(time.Duration(random.IntN(30000)) * time.Microsecond)
		if slices.Contains(args, "gpu") && kill%10 != 9 {
			p.await("a checkpoint from the GPU", func() bool {
				record, err := dir.Record()
				return err == nil && record.Backend == "gpu" && record.Time > before
			})
		}
		aimed := kill%5 == 2
		if aimed {
			p.await("a checkpoint", func() bool {
				p.signal(syscall.SIGCONT)
				time.Sleep(100 * time.Microsecond)
				p.signal(syscall.SIGSTOP)
				return checkpointHalfWritten(dir)
			})
		}
		p.signal(syscall.SIGKILL)
		if _ = p.Wait(); p.ProcessState.Exited() || strings.Contains(p.output(), "cannot be used") {
			t.Fatalf("after %d kills:\n%s", kill, p.output())
		}
		if aimed && checkpointHalfWritten(dir) {
			midWrite++
		}
		backend := []string{"cpu", "cpu", "cpu", "cpu", "cpu", "gpu"}[kill%6]
		args = []string{"resume", string(dir), "--checkpoint-every", "1ms", "--backend", backend}
	}
	t.Logf("%d kills came while a checkpoint was being written", midWrite)
	requireUnbroken(t, dir, "cpu")
}

func TestSignalsStopWithACheckpoint(t *testing.T) {
	t.Parallel()
	dir := folder.Dir(t.TempDir())
	args := endless(dir, "reference")
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		p := start(t, args...)
		p.awaitStart()
		for _, rival := range [][]string{{"resume", string(dir)}, append(endless(dir, "reference"), "--force")} {
			cmd := exec.Command("lotka", rival...)
			if output, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != 2 || !bytes.Contains(output, []byte("in use")) {
				t.Errorf("lotka %s in a folder in use: %s", rival[0], output)
			}
		}
		p.signal(signal)
		if err := p.Wait(); err != nil {
			t.Fatalf("%v: %v\n%s", signal, err, p.output())
		}
		record, err := dir.Record()
		if err != nil || record.Status != folder.Stopped || record.CheckpointTime == nil || *record.CheckpointTime != record.Time {
			t.Fatalf("%v: %+v, %v", signal, record, err)
		}
		args = []string{"resume", string(dir)}
	}
	requireUnbroken(t, dir, "reference")
}

// A limit on the size of files fails a write partway, as a full disk does.
func TestFailedWriteLeavesARunThatResumes(t *testing.T) {
	t.Parallel()
	dir := folder.Dir(t.TempDir())
	lotka(t, append(endless(dir, "reference"), "--time", "3")...)
	for _, c := range []struct{ file, time string }{{folder.CheckpointFile, "6"}, {folder.SeriesFile, "150"}} {
		cmd := exec.Command("sh", "-c", `ulimit -f 4 && exec lotka resume "$0" --time "$1"`, string(dir), c.time)
		output, _ := cmd.CombinedOutput()
		want := fmt.Sprintf("writing %s: file too large; go on from the checkpoint at t = 3 with: %s\n", dir.Path(c.file), dir.ResumeCommand())
		if cmd.ProcessState.ExitCode() != 1 || !strings.HasSuffix(string(output), want) {
			t.Errorf("status %d and %q, want 1 and %q", cmd.ProcessState.ExitCode(), output, want)
		}
	}
	requireUnbroken(t, dir, "reference")
}
