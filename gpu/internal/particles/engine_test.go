package particles

import (
	"testing"

	"github.com/lotka-sim/lotka/cpu"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
	"github.com/lotka-sim/lotka/internal/scheme/particles/particletest"
)

func TestWashenbergerEqualsTheProcessorWholeAndInSlabs(t *testing.T) {
	for _, c := range particletest.Walks() {
		rules, tiling := c.Rules.(model.Washenberger), scheme.NewTiling(c.Shape)
		plan, err := backend.Prepare(cpu.New(cpu.Options{}), backend.Request{Model: &model.Model{Rules: rules}, Shape: c.Shape, Numerics: c.Numerics(), Threads: 1})
		particletest.Must(t, err)
		engine, err := plan.Open()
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
			lots := scheme.NewLots(rules, len(c.Shape))
			// Several slabs and lists, a tie in every other contest, and a new epoch every few steps.
			if hard {
				device, lots.RankMask = device.WithBlockLimit(8192), 1
			}
			h, err := newHerd(lots, c.Shape, device)
			particletest.Must(t, err)
			if hard {
				h.epochSteps = 5
			}
			particletest.Same(t, c.Name, c.Run(t, scheme.NewGraze(rules, c.Shape, h)), c.Run(t, particletest.PlainGerami(rules, lots, c.Shape)))
		}
	}
}

func TestShadersPassTheReferenceCompiler(t *testing.T) {
	shape := lattice.Shape{30, 20, 10}
	tiling := scheme.NewTiling(shape)
	opengltest.Lint(t, visitShader(&tiling, scheme.NewOdds(model.Washenberger{Sigma: 1}, 0.25), true))
	for _, pass := range grazePasses() {
		opengltest.Lint(t, grazeShader(scheme.NewLots(model.Gerami{Breeding: 1, Regrowth: 1}, 3), shape, pass))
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
