package sites

import (
	"bytes"
	"errors"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard/tiletest"
)

func TestThreadsShareATransfer(t *testing.T) {
	trial := tiletest.NewTrial(t, tiletest.Builtin(t, "lipowski", nil), lattice.Shape{100, 92, 108}, model.DefaultDt)
	// Sites that lie far apart then share words.
	trial.Fold(5, 3, 4)
	plan, err := Prepare(trial.Scheme, simd.None, 3, nil)
	if err != nil || plan.threads != 3 {
		t.Fatalf("got %d threads, %v", plan.threads, err)
	}
	engine, err := plan.Open()
	if err != nil {
		t.Fatal(err)
	}
	got := make([]byte, len(trial.Start))
	if err := errors.Join(engine.Write(0, trial.Start), engine.Read(0, got), engine.Close()); err != nil || !bytes.Equal(got, trial.Start) {
		t.Errorf("the state has changed: %v", err)
	}
}
