package particles

import (
	"reflect"
	"testing"

	"github.com/lotka-sim/lotka/cpu"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
	"github.com/lotka-sim/lotka/internal/scheme/particles/particletest"
)

// gpuEngine is what both models' engines are.
type gpuEngine interface {
	lattice.Engine
	backend.Counter
	backend.Resetter
}

func onGPU(t *testing.T, c particletest.Case, device opengl.Info) gpuEngine {
	t.Helper()
	var (
		engine lattice.Engine
		err    error
	)
	switch rules := c.Rules.(type) {
	case model.Washenberger:
		engine, err = NewWashenberger(rules, c.Shape, c.Numerics(), device)
	case model.Gerami:
		engine, err = NewGerami(rules, c.Shape, device)
	}
	particletest.Must(t, err)
	t.Cleanup(func() { particletest.Must(t, engine.Close()) })
	return engine.(gpuEngine)
}

func onCPU(t *testing.T, c particletest.Case) lattice.Engine {
	t.Helper()
	plan, err := backend.Prepare(cpu.New(cpu.Options{}), backend.Request{Model: &model.Model{Rules: c.Rules}, Shape: c.Shape, Numerics: c.Numerics(), Threads: 1})
	particletest.Must(t, err)
	engine, err := plan.Open()
	particletest.Must(t, err)
	return engine
}

// inChunks gives a case's lattice chunks of three planes, which begin with either colour, or the smallest that hold the tables.
func inChunks(c particletest.Case, device opengl.Info) opengl.Info {
	if _, is := c.Rules.(model.Gerami); is {
		return device.WithBlockLimit(max(8192, 3*4*siteWords*c.Shape.Sites()/c.Shape[len(c.Shape)-1]))
	}
	tiling := scheme.NewTiling(c.Shape, [3]bool{})
	return device.WithBlockLimit(max(washenbergerTableBytes(model.WorldOf(c.Rules)), 3*tiling.Tiles()/tiling.TilePlanes()*recordBytes))
}

func TestWashenbergerEqualsTheCPUWholeAndInChunksInBothOrders(t *testing.T) {
	for i, c := range particletest.WashenbergerCases() {
		want, orders := c.Run(t, onCPU(t, c)), opengltest.BothOrders(opengltest.Info(t))
		particletest.Same(t, c.Name, c.Run(t, onGPU(t, c, orders[i%2])), want)
		particletest.Same(t, c.Name+" in chunks", c.Run(t, onGPU(t, c, inChunks(c, orders[1-i%2]))), want)
	}
}

// Each run compiles a shader, so only one case is taken whole too. Its forced rates fill a batch of many steps.
func TestWashenbergerEqualsTheCPUOnLandscapes(t *testing.T) {
	orders := opengltest.BothOrders(opengltest.Info(t))
	for i, c := range particletest.WashenbergerLandscapeCases(t) {
		want := c.Run(t, onCPU(t, c))
		particletest.Same(t, c.Name+" in chunks", c.Run(t, onGPU(t, c, inChunks(c, orders[i%2]))), want)
		if i == 1 {
			particletest.Same(t, c.Name, c.Run(t, onGPU(t, c, orders[0])), want)
		}
	}
}

func TestGeramiEqualsTheCPUInBothOrders(t *testing.T) {
	for _, c := range particletest.GeramiCases() {
		want := c.Run(t, onCPU(t, c))
		for _, device := range opengltest.BothOrders(opengltest.Info(t)) {
			particletest.Same(t, c.Name, c.Run(t, onGPU(t, c, device)), want)
		}
	}
}

// Several chunks and lists, a tie in every other contest, and a new epoch every few steps.
func TestGeramiEqualsItsPlainTwinWithTiesAndInChunks(t *testing.T) {
	for _, c := range append(particletest.GeramiCases(), particletest.GeramiLandscapeCases(t)...) {
		rules := c.Rules.(model.Gerami)
		params := scheme.NewGeramiParams(rules, len(c.Shape))
		params.RankMask = 1
		want := c.Run(t, particletest.PlainGerami(rules, params, c.Shape))
		for _, device := range opengltest.BothOrders(inChunks(c, opengltest.Info(t))) {
			engine, err := newGerami(rules, params, c.Shape, device)
			particletest.Must(t, err)
			engine.lattice.epochSteps = 5
			particletest.Same(t, c.Name, c.Run(t, engine), want)
		}
	}
}

func TestGeramiRunsInTheSmallestStorageBlock(t *testing.T) {
	c := particletest.Case{Rules: model.Gerami{Energy: 8, Breeding: 0.3, Regrowth: 4}, Shape: lattice.Shape{7, 11}, Start: particletest.Values{"predators": 0.1}, Steps: 20}
	// These kinds leave room for the rates of two steps.
	onKinds := c.On(t, "gerami", particletest.Settings{"l": "8", "b": "0.3 + 0.3*sin(t)", "c": "4"}, "periodic,closed", "mod(x + 7*y, 17) - 1")
	for _, c := range []particletest.Case{c, onKinds} {
		particletest.Same(t, "128 bytes", c.Run(t, onGPU(t, c, opengltest.Info(t).WithBlockLimit(128))), c.Run(t, onCPU(t, c)))
	}
}

// A crowd that the host has not foreseen outlasts the rounds of a batch.
func TestWashenbergerGoesOnWithinAStepThatRanOutOfRounds(t *testing.T) {
	c := particletest.WashenbergerCases()[4]
	engine := onGPU(t, c, opengltest.Info(t)).(*washenbergerEngine)
	c.Begin(t, engine)
	engine.tiles.busy = 0
	before := engine.Work()
	_, err := engine.Advance(1, c.Rows(1))
	particletest.Must(t, err)
	if reads := engine.Work().Since(before).Reads; reads < 2 {
		t.Fatalf("the step took %d batches, and tests nothing", reads)
	}
	want := c.Run(t, onCPU(t, c))
	want.Rows = want.Rows[1:]
	particletest.Same(t, c.Name, c.Continue(t, engine, c.Steps-1), want)
}

func TestEveryBarrierIsNeeded(t *testing.T) {
	c := particletest.Case{Rules: model.Gerami{Energy: 8, Breeding: 0.2, Regrowth: 7}, Shape: lattice.Shape{53, 47}, Start: particletest.Values{"predators": 0.3}}
	rowsOf := func(engine lattice.Engine) [][]float64 {
		rows := c.Rows(3)
		c.Begin(t, engine)
		if _, err := engine.Advance(1, rows); err != nil {
			return nil
		}
		return rows
	}
	want := rowsOf(onCPU(t, c))
	for _, file := range []string{"particles/counters.glsl", "particles/gerami.glsl"} {
		opengltest.NeedsEveryBarrier(t, file, func(device opengl.Info) bool { return reflect.DeepEqual(rowsOf(onGPU(t, c, device)), want) })
	}
}

func TestTalliesCarryBeyond32Bits(t *testing.T) {
	const groups, each = 3, 0xF0000001
	source := shader("counters.glsl", map[string]any{"ENTRY_WORDS": entryWords}) + "void main() { beginTally(); tally = uvec4(0u, 1u, 0xF0000001u, 0u); note(STAGE, 1u); reduceTally(); }"
	particletest.Must(t, opengltest.Open(t).Do(func(c *opengl.Context) error {
		program, err := c.Compile("uniform uint args[7];\n" + source)
		if err != nil {
			return err
		}
		entries, err := newCounterBuffer(c, 1, entryWords).run(c, batch{rounds: 1}, func(_ int, counters opengl.Range, args []uint32) {
			c.Dispatch(program, groups, args, counters)
		})
		if want := (scheme.Tally{Born: 64 * groups, Eaten: 64 * groups * each}); err == nil && entries[0].tally() != want {
			t.Errorf("got %+v, want %+v", entries[0].tally(), want)
		}
		return err
	}))
}

func TestShadersPassTheReferenceCompiler(t *testing.T) {
	shape := lattice.Shape{30, 20, 10}
	tiling := scheme.NewTiling(shape, [3]bool{})
	for _, rules := range []model.Washenberger{{Sigma: 1}, particletest.WashenbergerLandscapeCases(t)[1].Rules.(model.Washenberger)} {
		opengltest.Lint(t, washenbergerShader(rules.World, &tiling, scheme.NewWashenbergerParams(rules, 0.25), true))
	}
	for _, rules := range []model.Gerami{{Breeding: 1, Regrowth: 1}, particletest.GeramiLandscapeCases(t)[0].Rules.(model.Gerami)} {
		opengltest.Lint(t, geramiShader(rules.World, scheme.NewGeramiParams(rules, 3), shape))
	}
	opengltest.Lint(t, washenbergerStartShader())
	opengltest.Lint(t, geramiStartShader())
}

func TestWhatOutgrowsAStorageBlockIsRefused(t *testing.T) {
	device, shape := opengltest.Info(t).WithBlockLimit(8192), lattice.Shape{2000, 16}
	for _, check := range []func(model.World, lattice.Shape, opengl.Info) (int, error){WashenbergerBytes, GeramiBytes} {
		if _, err := check(model.World{}, shape, device); !usage.Is(err) {
			t.Errorf("%v: got %v, want a refusal", shape, err)
		}
		if _, err := check(model.World{}, lattice.Shape{16, 2000}, device); err != nil {
			t.Errorf("the way out does not work: %v", err)
		}
	}
}
