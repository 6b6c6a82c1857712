package reproduce

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/lotka-sim/lotka/internal/run/sim"
)

func TestForceRemovesOnlyStoredSimulations(t *testing.T) {
	request := Request{Settings: sim.Settings{Out: t.TempDir(), Force: true}}
	open := func() {
		dir, err := request.open()
		if err != nil || dir.Close() != nil {
			t.Fatal(err)
		}
	}
	open()
	stays := map[string]bool{"antal-droz-0123456789abcdef.gob": false, "mine.gob": true, "mine-0123456789abcdef.gob": true, "gerami-0123456789abcdef-copy.gob": true}
	for name := range stays {
		if err := os.WriteFile(filepath.Join(request.Settings.Out, runsDir, name), nil, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	open()
	for name, want := range stays {
		if _, err := os.Stat(filepath.Join(request.Settings.Out, runsDir, name)); errors.Is(err, os.ErrNotExist) == want {
			t.Errorf("%s should stay: %v, but got %v", name, want, err)
		}
	}
}
