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

func TestWashenbergerEqualsTheCPUWholeAndInChunks(t *testing.T) {
	for _, c := range particletest.WashenbergerCases() {
		rules, tiling := c.Rules.(model.Washenberger), scheme.NewTiling(c.Shape)
		plan, err := backend.Prepare(cpu.New(cpu.Options{}), backend.Request{Model: &model.Model{Rules: rules}, Shape: c.Shape, Numerics: c.Numerics(), Threads: 1})
		particletest.Must(t, err)
		engine, err := plan.Open()
		particletest.Must(t, err)
		want := c.Run(t, engine)
		// Chunks of an odd number of planes begin with either colour.
		for _, limit := range []int{0, 3 * tiling.Tiles() / tiling.TilePlanes() * recordBytes} {
			const paramBytes = 5376
			if limit > 0 {
				limit = max(limit, paramBytes)
			}
			engine, err := NewWashenberger(rules, c.Shape, c.Numerics(), opengltest.Info(t).WithBlockLimit(limit))
			particletest.Must(t, err)
			particletest.Same(t, c.Name, c.Run(t, engine), want)
		}
	}
}

func TestGeramiEqualsItsPlainTwin(t *testing.T) {
	for _, c := range particletest.GeramiCases() {
		for _, hard := range []bool{false, true} {
			rules, device := c.Rules.(model.Gerami), opengltest.Info(t)
			params := scheme.NewGeramiParams(rules, len(c.Shape))
			// Several chunks and lists, a tie in every other contest, and a new epoch every few steps.
			if hard {
				device, params.RankMask = device.WithBlockLimit(8192), 1
			}
			g, err := newGerami(params, c.Shape, device)
			particletest.Must(t, err)
			if hard {
				g.epochSteps = 5
			}
			particletest.Same(t, c.Name, c.Run(t, scheme.NewGeramiEngine(rules, c.Shape, g)), c.Run(t, particletest.PlainGerami(rules, params, c.Shape)))
		}
	}
}

func TestShadersPassTheReferenceCompiler(t *testing.T) {
	shape := lattice.Shape{30, 20, 10}
	tiling := scheme.NewTiling(shape)
	opengltest.Lint(t, washenbergerShader(&tiling, scheme.NewWashenbergerParams(model.Washenberger{Sigma: 1}, 0.25), true))
	for _, pass := range geramiPasses() {
		opengltest.Lint(t, geramiShader(scheme.NewGeramiParams(model.Gerami{Breeding: 1, Regrowth: 1}, 3), shape, pass))
	}
}

func TestAPlaneBeyondAStorageBlockIsRefused(t *testing.T) {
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
