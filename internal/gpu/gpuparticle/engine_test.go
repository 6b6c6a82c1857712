package gpuparticle

import (
	"testing"

	"github.com/lotka-sim/lotka/internal/cpu/cpuparticle"
	"github.com/lotka-sim/lotka/internal/gpu/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/lattice"
	"github.com/lotka-sim/lotka/internal/model"
	"github.com/lotka-sim/lotka/internal/particle"
	"github.com/lotka-sim/lotka/internal/particle/particletest"
	"github.com/lotka-sim/lotka/internal/usage"
)

func TestWashenbergerEqualsTheProcessorWholeAndInSlabs(t *testing.T) {
	for _, c := range particletest.Walks() {
		rules, tiling := c.Rules.(model.Washenberger), particle.NewTiling(c.Shape)
		engine, err := cpuparticle.NewWashenberger(rules, c.Shape, c.Numerics(), cpuparticle.Options{Threads: 1})
		particletest.Must(t, err)
		want := c.Run(t, engine)
		// Slabs of an odd number of layers begin with either colour.
		for _, limit := range []int{0, 3 * tiling.Tiles() / tiling.Layers() * recordBytes} {
			const tables = 5376
			if limit > 0 {
				limit = max(limit, tables)
			}
			engine, err := NewWashenberger(rules, c.Shape, c.Numerics(), opengltest.Info(t).WithBlockLimit(limit))
			particletest.Must(t, err)
			particletest.Same(t, c.Name, c.Run(t, engine), want)
		}
	}
}

func TestGeramiEqualsItsPlainTwin(t *testing.T) {
	for _, c := range particletest.Grazings() {
		for _, hard := range []bool{false, true} {
			rules, device := c.Rules.(model.Gerami), opengltest.Info(t)
			lots := particle.NewLots(rules, len(c.Shape))
			// Several slabs and lists, a tie in every other contest, and a new epoch every few steps.
			if hard {
				device, lots.RankMask = device.WithBlockLimit(8192), 1
			}
			h, err := newHerd(lots, c.Shape, device)
			particletest.Must(t, err)
			if hard {
				h.epochSteps = 5
			}
			particletest.Same(t, c.Name, c.Run(t, particle.NewGraze(rules, c.Shape, h)), c.Run(t, particletest.PlainGerami(rules, lots, c.Shape)))
		}
	}
}

func TestShadersPassTheReferenceCompiler(t *testing.T) {
	shape := lattice.Shape{30, 20, 10}
	tiling := particle.NewTiling(shape)
	opengltest.Lint(t, visitShader(&tiling, particle.NewOdds(model.Washenberger{Sigma: 1}, 0.25), true))
	for _, pass := range grazePasses() {
		opengltest.Lint(t, grazeShader(particle.NewLots(model.Gerami{Breeding: 1, Regrowth: 1}, 3), shape, pass))
	}
}

func TestALayerBeyondAStorageBlockIsRefused(t *testing.T) {
	device, shape := opengltest.Info(t).WithBlockLimit(8192), lattice.Shape{2000, 16}
	for _, check := range []func(lattice.Shape) (int, error){
		func(s lattice.Shape) (int, error) { return WashenbergerBytes(s, device) },
		func(s lattice.Shape) (int, error) { return GeramiBytes(s, device) },
	} {
		if _, err := check(shape); !usage.Is(err) {
			t.Errorf("%v: got %v, want a refusal", shape, err)
		}
		if _, err := check(lattice.Shape{16, 2000}); err != nil {
			t.Errorf("the way out does not work: %v", err)
		}
	}
}
