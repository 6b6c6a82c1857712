package particles

import (
	"errors"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/scheme/particles/particletest"
)

func TestTheDeviceDrawsTheHostsStart(t *testing.T) {
	walkers, grazers := model.Washenberger{Sigma: 0.1, Mu: 0.1, Lambda: 1}, model.Gerami{Energy: 8, Breeding: 0.2, Regrowth: 7}
	slow := model.Gerami{Energy: 3, Regrowth: 1e6}
	type start = particletest.Values
	for i, c := range []struct {
		particletest.Case
		// whole keeps the lattice in one chunk, and onHost says that the start is beyond the shader.
		whole, onHost bool
	}{
		{Case: particletest.Case{Name: "several blocks in 2D", Rules: walkers, Shape: lattice.Shape{187, 203}, Start: start{"prey": 1.5}}},
		{Case: particletest.Case{Name: "a lowest count above 0 in 1D", Rules: walkers, Shape: lattice.Shape{1403}, Start: start{"prey": 0, "predators": 170}}},
		{Case: particletest.Case{Name: "uneven tiles in 3D", Rules: walkers, Shape: lattice.Shape{9, 3, 70}}},
		{Case: particletest.Case{Name: "a long table", Rules: walkers, Shape: lattice.Shape{3}, Start: start{"prey": 5000}}, onHost: true},
		{Case: particletest.Case{Name: "several blocks in 2D", Rules: grazers, Shape: lattice.Shape{187, 203}}},
		{Case: particletest.Case{Name: "no plants, and the longest loop", Rules: grazers, Shape: lattice.Shape{300}, Start: start{"prey": 0, "predators": 85}}, whole: true},
		{Case: particletest.Case{Name: "3D", Rules: model.Gerami{Energy: 3, Regrowth: 1}, Shape: lattice.Shape{9, 3, 70}, Start: start{"predators": 0.5}}},
		{Case: particletest.Case{Name: "long delays", Rules: slow, Shape: lattice.Shape{140, 140}}, whole: true},
		{Case: particletest.Case{Name: "a long histogram", Rules: slow, Shape: lattice.Shape{140, 140}}, onHost: true},
		{Case: particletest.Case{Name: "crowds", Rules: grazers, Shape: lattice.Shape{3}, Start: start{"prey": 1, "predators": 500}}, onHost: true},
		{Case: particletest.Case{Name: "kinds", Shape: lattice.Shape{20, 30}}.On(t, "gerami", particletest.Settings{"b": "[0, 1]"}, "closed", "x < 9")},
	} {
		c.Steps = 2
		if _, is := c.Rules.(model.Washenberger); is {
			c.Dt = 1.0 / 16
		}
		device := opengltest.BothOrders(opengltest.Info(t))[i%2]
		if !c.whole {
			device = inChunks(c.Case, device)
		}
		// An earlier run must leave no trace.
		engine := onGPU(t, c.Case, device)
		particletest.Must(t, engine.Reset(nil, 1))
		c.Continue(t, engine, 1)
		before := engine.Work()
		particletest.Must(t, engine.Reset(c.Start, particletest.Seed))
		if onHost := engine.Work().Since(before).Dispatches == 0; onHost != c.onHost {
			t.Errorf("%T, %s: the host drew the start: %v, want %v", c.Rules, c.Name, onHost, c.onHost)
		}
		particletest.Same(t, c.Name, c.Continue(t, engine, c.Steps), c.Run(t, onCPU(t, c.Case)))
	}
}

func TestAStartThatDependsOnTheLandscapeIsLeftToTheHost(t *testing.T) {
	c := particletest.Case{Shape: lattice.Shape{20, 30}}
	starterOn := func(name string, set particletest.Settings, formula string) starter {
		return starter{rules: c.On(t, name, set, "", formula).Rules}
	}
	for name, engine := range map[string]gpuEngine{
		"washenberger, outside": &washenbergerEngine{start: starterOn("washenberger", nil, "-(x < 9)")},
		"gerami, outside":       &geramiEngine{start: starterOn("gerami", nil, "-(x < 9)")},
		"gerami, l":             &geramiEngine{start: starterOn("gerami", particletest.Settings{"l": "[3, 4]"}, "x < 9")},
		"gerami, c":             &geramiEngine{start: starterOn("gerami", particletest.Settings{"c": "[3, 4]"}, "x < 9")},
	} {
		if err := engine.Reset(nil, 1); !errors.Is(err, errors.ErrUnsupported) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// The mean is within the limit, and this seed's start is not.
func TestADrawnStartAboveTheLimitIsRefused(t *testing.T) {
	const limit = 1600
	for _, c := range []particletest.Case{
		{Rules: model.Washenberger{MaxParticles: limit}, Dt: 0.5},
		{Rules: model.Gerami{Energy: 3, Regrowth: 1, MaxParticles: limit}},
	} {
		c.Shape, c.Start = lattice.Shape{40, 40}, particletest.Values{"prey": 0, "predators": 1}
		engine, host, refused := onGPU(t, c, opengltest.Info(t)), onCPU(t, c), 0
		for seed := range uint64(8) {
			source, err := c.Rules.Start(c.Array(), c.Start, seed)
			particletest.Must(t, err)
			got, want := engine.Reset(c.Start, seed), c.Array().Copy(host, source)
			if usage.Is(got) != usage.Is(want) || got != nil && got.Error() != want.Error() {
				t.Errorf("%T, seed %d: got %v, want %v", c.Rules, seed, got, want)
			}
			if got != nil {
				refused++
			}
		}
		if particletest.Must(t, host.Close()); refused == 0 || refused == 8 {
			t.Errorf("%T: %d of 8 starts are refused, which tests too little", c.Rules, refused)
		}
	}
}
