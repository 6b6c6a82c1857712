package sim

import (
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

// fixtures lists the runs that earlier releases wrote. Add to them, and never change one.
func fixtures() []string { return must(filepath.Glob("testdata/release-*/*")) }

func TestEveryModelHasAFixture(t *testing.T) {
	found := map[string]bool{}
	for _, path := range fixtures() {
		found[must(folder.Dir(path).Record()).ModelName] = true
	}
	for _, definition := range model.Builtins() {
		if !found[definition.Name] {
			t.Errorf("keep %s, %s and %s of 'lotka run %s --size 12x8 --time 3' under testdata",
				folder.CheckpointFile, folder.SeriesFile, folder.RecordFile, definition.Name)
		}
	}
}

// What follows the stored state is not pinned, so that the random streams may improve.
func TestOldCheckpointsOpenAndGoOn(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	for _, path := range fixtures() {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			dir := folder.Dir(t.TempDir())
			must(0, os.CopyFS(string(dir), os.DirFS(path)))
			stored, rows := must(dir.Record()), string(must(os.ReadFile(dir.Path(folder.SeriesFile))))
			var last []float64
			must(0, dir.ReadSeries(func(_ float64, row []float64) error { last = append(last[:0], row...); return nil }))

			s := must(must(findResumePoint(t.Context(), dir, nil)).open(func(*Settings) error { return nil }))
			if digest, row := must(s.Digest()), must(s.Measure()); digest != stored.StateDigest || !floats.EqualApprox(row, last, 1e-6) {
				t.Errorf("got %s with %v, want %s with %v", digest, row, stored.StateDigest, last)
			}
			must(0, s.Close())

			later := must(resume(t.Context(), dir, stored.Time+2, nil)).Record
			added, kept := strings.CutPrefix(string(must(os.ReadFile(dir.Path(folder.SeriesFile)))), rows)
			if !kept || strings.Count(added, "\n") != 2 || later.StateDigest == stored.StateDigest {
				t.Errorf("it went on to %s with the rows %q", later.StateDigest, added)
			}
		})
	}
}

// FuzzCheckpoint mends the checksum, or nothing would get past it, and loads the file into an engine.
func FuzzCheckpoint(f *testing.F) {
	for _, path := range fixtures() {
		f.Add(must(os.ReadFile(filepath.Join(path, folder.CheckpointFile))))
	}
	dir := folder.Dir(f.TempDir())
	f.Fuzz(func(t *testing.T, data []byte) {
		body := data[:max(len(data)-4, 0)]
		var sum checkpoint.Mark
		must(sum.Write(body))
		sealed := binary.LittleEndian.AppendUint32(body[:len(body):len(body)], sum.Checksum)
		must(0, os.WriteFile(dir.Path(folder.CheckpointFile), sealed, 0o666))
		saved, err := dir.OpenCheckpoint(func(*folder.Checkpoint) error { return nil })
		if err != nil {
			return
		}
		from := resumePoint{record: saved.Record, saved: saved}
		s, err := from.open(func(settings *Settings) error {
			settings.Backend = backend.Reference
			// A changed count may ask for 10^8 particles, which is allowed, but slow.
			if _, limited := settings.Parameters["max_particles"]; limited {
				settings.SetParameter("max_particles", "1e5")
			}
			return nil
		})
		if err != nil {
			return
		}
		_, err = s.Digest()
		if err = errors.Join(err, s.Close()); err != nil {
			t.Error(err)
		}
	})
}
