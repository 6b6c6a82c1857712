package lotka_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/output/npy"
)

// fieldsFile writes a start of 64 sites in 64 bits.
func fieldsFile(t *testing.T, start func(site int) (prey, predators float64)) string {
	t.Helper()
	state := lattice.NewDense(lattice.Array{Shape: lattice.Shape{64}, Element: lattice.Float64, Layers: 2})
	for site := range 64 {
		prey, predators := start(site)
		state.Element.Put(state.Data, site, prey)
		state.Element.Put(state.Data, 64+site, predators)
	}
	var data bytes.Buffer
	check(npy.Write(&data, state.Array, state))
	path := filepath.Join(t.TempDir(), "start.npy")
	check(os.WriteFile(path, data.Bytes(), 0o600))
	return path
}

func uniformFile(t *testing.T, prey, predators float64) string {
	return fieldsFile(t, func(int) (float64, float64) { return prey, predators })
}

func TestTinyPreyAreSentTo64BitsAndGrowThere(t *testing.T) {
	options := lotka.Options{Init: uniformFile(t, 1e-37, 0), Parameters: map[string]any{"growth": 0.8}, Backend: "cpu"}
	if _, err := lotka.New(must(lotka.Builtin("hawick")), options); err == nil || !strings.Contains(err.Error(), "--precision 64") {
		t.Errorf("got %v", err)
	}
	options.Precision = 64
	// RK4's error is steps·(growth·dt)^5/120, or 2e-6.
	if got, want := must(open(t, "hawick", options).Run(t.Context(), 100)).Values["prey"][100], 1e-37*math.Exp(80); math.Abs(got/want-1) > 1e-5 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAStartIsRefusedOnlyIfItLosesAPopulationThatCanGrow(t *testing.T) {
	bell := func(site int) float64 { return math.Exp(-float64((site - 32) * (site - 32))) }
	for name, c := range map[string]struct {
		options lotka.Options
		want    string
	}{
		"prey that 32 bits take as zero": {lotka.Options{Init: uniformFile(t, 1e-60, 5)}, "refused"},
		"the same in one part":           {lotka.Options{Init: fieldsFile(t, func(site int) (float64, float64) { return float64(site/32) + 1e-60, 1 })}, "warned"},
		"the same at one site":           {lotka.Options{Init: fieldsFile(t, func(site int) (float64, float64) { return 3, float64(site/63) * 1e-60 })}, "refused"},
		"the same at random":             {lotka.Options{Size: []int{8}, Start: map[string]float64{"prey": 1e-60}}, "refused"},
		"the tails of a bell":            {lotka.Options{Init: fieldsFile(t, func(site int) (float64, float64) { return bell(site), bell(site) })}, ""},
		"predators without prey":         {lotka.Options{Init: uniformFile(t, 0, 1e-60)}, ""},
	} {
		c.options.Backend = "cpu"
		simulation, err := lotka.New(must(lotka.Builtin("hawick")), c.options)
		got, message := "refused", fmt.Sprint(err)
		if err == nil {
			if got, message = "", strings.Join(simulation.Warnings(), ""); message != "" {
				got = "warned"
			}
			check(simulation.Close())
		}
		if got != c.want || got != "" && !strings.Contains(message, "--precision 64") {
			t.Errorf("%s: %s %s", name, got, message)
		}
	}
}

func TestTheStepThatAMessageNamesWillDo(t *testing.T) {
	options := lotka.Options{Init: uniformFile(t, 60, 130), Backend: "cpu"}
	simulation := open(t, "hawick", options)
	_, err := simulation.Run(t.Context(), 2)
	if err == nil {
		t.Fatal("no error")
	}
	if _, again := simulation.Run(t.Context(), 2); again == nil || again.Error() != err.Error() {
		t.Errorf("got %v, and then %v", err, again)
	}
	options.Dt = must(strconv.ParseFloat(regexp.MustCompile(`--dt (\S+)`).FindStringSubmatch(err.Error())[1], 64))
	values := must(open(t, "hawick", options).Run(t.Context(), 1)).Values
	// The margins are those of the digits given.
	if prey, predators := values["prey"][1], values["predators"][1]; math.Abs(prey-1.2e-24) > 0.05e-24 || math.Abs(predators-70.47) > 0.005 {
		t.Errorf("prey %v and predators %v at t = 1", prey, predators)
	}
}

func TestPredatorsDieOutAlikeOnCPUAndGPU(t *testing.T) {
	opengltest.Info(t)
	var predators [2][]float64
	for i, backend := range []string{"cpu", "gpu"} {
		options := lotka.Options{Size: []int{10, 7}, Parameters: map[string]any{"capacity": 1.1, "death": 1.5}, Seed: 9, Backend: backend}
		predators[i] = must(open(t, "hawick", options).Run(t.Context(), 150)).Values["predators"]
	}
	if !slices.Equal(predators[0], predators[1]) || predators[0][150] > 1e-36 {
		t.Errorf("predators end at %v on cpu and %v on gpu", predators[0][150], predators[1][150])
	}
}
