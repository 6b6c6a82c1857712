package cli_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/lotka-sim/lotka/cmd/internal/cli"
)

func TestStoredRunsWithASideOf1AreExportedAndAnalysed(t *testing.T) {
	// Their folders are named model-backend-size.
	paths, err := filepath.Glob("../../../internal/run/sim/testdata/release-0.1/*-*-*x*")
	if err != nil || len(paths) == 0 {
		t.Fatalf("found %q, %v", paths, err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			dir, state := t.TempDir(), filepath.Join(t.TempDir(), "state.npy")
			if err := os.CopyFS(dir, os.DirFS(path)); err != nil {
				t.Fatal(err)
			}
			for _, args := range [][]string{{"export", dir, "--to", state}, {"analyze", dir}} {
				var output bytes.Buffer
				program := cli.Program{Stdout: &output, Stderr: &output}
				if status := program.Main(t.Context(), args); status != 0 {
					t.Fatalf("%s ended with %d: %s", args[0], status, &output)
				}
			}
			got, _ := os.ReadFile(state)
			if want, err := os.ReadFile(filepath.Join(path, "snapshots", "t00000020.npy")); err != nil || !bytes.Equal(got, want) {
				t.Errorf("the export is not the last snapshot: %v", err)
			}
		})
	}
}
