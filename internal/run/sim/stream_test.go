package sim

import (
	"errors"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/particles"
)

func TestThePlanStatesItsStream(t *testing.T) {
	for name, fast := range map[string]int{
		"lipowski": checkerboard.Stream, "contact": checkerboard.Stream, "hawick": 1,
		"washenberger": particles.WashenbergerStream, "gerami": particles.GeramiStream,
	} {
		for on, want := range map[string]int{"cpu": fast, "gpu": fast, "reference": 1} {
			if got := must(settingsFor(t, name, "size=16 backend="+on).Resolve()).Plan.Stream; got != want {
				t.Errorf("%s on %s has stream %d, want %d", name, on, got, want)
			}
		}
	}
}

// resumeWithStreams resumes a run, and checks its streams, the latest last, and whether it warns of a change.
func resumeWithStreams(t *testing.T, dir folder.Dir, until float64, on backend.Name, warns bool, streams ...int) {
	t.Helper()
	var notes string
	// With these threads the platform is never that of a fixture.
	adjust := func(s *Settings) error { s.Time, s.Backend, s.Threads = &until, on, 3; return nil }
	must(Resume(t.Context(), dir, adjust, Hooks{Note: func(text string) { notes += text + "\n" }}))
	if strings.Contains(notes, "stream") != warns {
		t.Errorf("up to t = %v the notes are:\n%s", until, notes)
	}
	record := must(dir.Record())
	var got []int
	for _, segment := range record.Earlier {
		got = append(got, segment.Stream)
	}
	if got = append(got, record.Stream); !slices.Equal(got, streams) {
		t.Errorf("up to t = %v the streams are %v, want %v", until, got, streams)
	}
}

func copyOfFixture(t *testing.T, name string) folder.Dir {
	dir := t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS("testdata/release-0.1/"+name)))
	return folder.Dir(dir)
}

func TestResumeSaysWhenTheStreamChanges(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	const now = checkerboard.Stream
	dir := copyOfFixture(t, "lipowski")
	resumeWithStreams(t, dir, 3, backend.CPU, false, 1) // It is at t = 3, and draws nothing.

	// The checkpoint counts, though a resume that failed before its own has put its stream in run.json.
	if _, err := resume(t.Context(), dir, 4, func(s *Settings) { s.Prepare = failingIn("Advance", errors.New("lost")) }); err == nil {
		t.Fatal("the run did not fail")
	}
	resumeWithStreams(t, dir, 4, backend.CPU, true, 1, now)
	resumeWithStreams(t, dir, 5, backend.CPU, false, 1, now)

	// An earlier release that was killed in a resume leaves a run.json without a stream.
	path := dir.Path(folder.RecordFile)
	must(0, os.WriteFile(path, regexp.MustCompile(`"stream": \d+,`).ReplaceAll(must(os.ReadFile(path)), nil), 0o666))
	resumeWithStreams(t, dir, 6, backend.CPU, true, 1, now)

	// The reference has a note of its own.
	resumeWithStreams(t, dir, 7, backend.Reference, false, 1, now, 1)
	resumeWithStreams(t, copyOfFixture(t, "hawick"), 5, backend.CPU, false, 1, 1)
}

func TestARunThatStartsAgainHasOneStream(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	dir := copyOfFixture(t, "lipowski")
	path := dir.Path(folder.RecordFile)
	killed := strings.NewReplacer(`"checkpoint_time": 3,`, "", "finished", "running").Replace(string(must(os.ReadFile(path))))
	must(0, errors.Join(os.WriteFile(path, []byte(killed), 0o666), os.Remove(dir.Path(folder.CheckpointFile))))
	resumeWithStreams(t, dir, 3, backend.CPU, true, checkerboard.Stream)
}
