package lotka_test

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
)

func TestNewFallsBackFromAFailingGPUAndSaysSo(t *testing.T) {
	if os.Getenv("STAND_IN") == "" { // The library is found when a process starts.
		folder := t.TempDir()
		if err := opengltest.BuildStandIn(folder); err != nil {
			t.Fatal(err)
		}
		again := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		again.Env = append(os.Environ(), "LD_LIBRARY_PATH="+folder, "STAND_IN=a card,fault=shader")
		if output, err := again.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return
	}
	model, err := lotka.Builtin("hawick")
	if err != nil {
		t.Fatal(err)
	}
	options := lotka.Options{Size: []int{256, 256}, Dt: 1e-5}
	simulation, err := lotka.New(model, options)
	if err != nil {
		t.Fatal(err)
	}
	saysWhy := func(note string) bool {
		return strings.Contains(note, "a card failed at the start: the driver refused a shader")
	}
	if err := simulation.Close(); err != nil || simulation.Backend() != "cpu" || !slices.ContainsFunc(simulation.Notes(), saysWhy) {
		t.Errorf("got %s, %q and %v", simulation.Backend(), simulation.Notes(), err)
	}
	options.Backend = "gpu"
	if _, err := lotka.New(model, options); err == nil {
		t.Error("the gpu back end started")
	}
}
