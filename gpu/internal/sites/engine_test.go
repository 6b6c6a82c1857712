package sites

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard/tiletest"
)

// setting is one way to run a trial.
type setting struct {
	// slabs is the most in a buffer, or 0 for no limit.
	ranks, slabs int
	way          backend.Dispatch
	// bands, if set, replace the cheapest.
	bands bands
	// asOnCard leaves out what only a software renderer gets.
	asOnCard bool
}

func (s setting) run(t *testing.T, trial tiletest.Trial, info opengl.Info) tiletest.Outcome {
	t.Helper()
	return trial.Run(t, s.ranks, func(ring lattice.Ring) (lattice.Engine, error) {
		plan, err := Prepare(trial.Scheme, info.WithBlockLimit(s.slabs*8*trial.SheetWords()), ring, s.way)
		if err != nil {
			return nil, err
		}
		plan.wideLoads = plan.wideLoads && !s.asOnCard
		if s.bands.pairs > 0 {
			plan.bands = s.bands
		}
		return plan.Open()
	})
}

// checkAgainstPlain runs a card's shaders on the last of the devices.
func checkAgainstPlain(t *testing.T, trial tiletest.Trial, devices []opengl.Info, settings ...setting) {
	t.Helper()
	want := trial.Plain()
	for order, info := range devices {
		for _, s := range settings {
			if s.asOnCard = order == len(devices)-1; !s.run(t, trial, info).Equal(want) {
				t.Errorf("%s: %+v on device %d differs from the plain schedule", trial.Name, s, order)
			}
		}
	}
}

// bothWays returns the settings for pairs of a number of ranks and the most slabs in a buffer.
func bothWays(splits ...[2]int) (settings []setting) {
	for _, s := range splits {
		settings = append(settings, setting{ranks: s[0], slabs: s[1], way: backend.Fused}, setting{ranks: s[0], slabs: s[1], way: backend.Split})
	}
	return settings
}

func lipowski(t *testing.T, shape lattice.Shape, lanes ...int) tiletest.Trial {
	t.Helper()
	trial := tiletest.NewTrial(t, tiletest.Builtin(t, "lipowski", nil), shape, model.DefaultDt)
	if lanes != nil {
		trial.Fold(lanes...)
	}
	return trial
}

func TestLipowskiEqualsThePlainSchedule(t *testing.T) {
	rules, devices := tiletest.Builtin(t, "lipowski", nil), opengltest.BothOrders(opengltest.Info(t))
	for i, trial := range tiletest.EdgeCases(t, func(int) model.SiteRules { return rules }) {
		if opengltest.InTurn(i, 0, 2) {
			checkAgainstPlain(t, trial, devices, bothWays([2]int{1, 0})...)
		}
		if !opengltest.InTurn(i, 1, 2) {
			continue
		}
		// The order within a work group has nothing to do with chunks and ranks.
		if trial.Slabs() == 1 {
			checkAgainstPlain(t, trial, devices[1:], bothWays([2]int{2, 0})...)
		} else {
			checkAgainstPlain(t, trial, devices[1:], bothWays([2]int{1, 2}, [2]int{2 + i%3, 1 + i/2%2})...)
		}
	}
}

func TestLandscapesAndForcingEqualThePlainSchedule(t *testing.T) {
	for _, world := range tiletest.Worlds(t)[:3] {
		checkAgainstPlain(t, world.Trial(t), []opengl.Info{opengltest.Info(t)}, setting{ranks: 1, way: backend.Fused}, setting{ranks: 3, slabs: 1, way: backend.Split})
	}
}

func TestAllKindsOfBandEqualThePlainSchedule(t *testing.T) {
	for i, trial := range []tiletest.Trial{
		lipowski(t, lattice.Shape{12, 60, 24}, 3, 3, 2), lipowski(t, lattice.Shape{20, 52, 44}, 2, 3, 2),
		lipowski(t, lattice.Shape{92, 76}, 4, 3), lipowski(t, lattice.Shape{4 * 67 * 7}, 67), lipowski(t, lattice.Shape{4 * (67*7 - 30)}, 67),
	} {
		var settings []setting
		mostWithHalo := trial.Slabs() - 2*bit(trial.HasGaps(trial.Dim()-1))
		for _, b := range []bands{
			{pairs: 1, phases: 1, waveRows: 1}, {pairs: 2, phases: 1, waveRows: 2}, {pairs: trial.Slabs(), phases: 3, waveRows: 3},
			{pairs: 2, phases: 2, halo: true}, {pairs: 1, phases: mostWithHalo, halo: true},
		} {
			settings = append(settings, setting{ranks: 1, way: backend.Fused, bands: b})
		}
		// Slabs 0 and 1 lie in two chunks.
		settings = append(settings, setting{ranks: 2, slabs: 1, way: backend.Fused, bands: settings[0].bands})
		devices := opengltest.BothOrders(opengltest.Info(t))
		if !opengltest.InTurn(i, 1, 3) {
			devices = devices[1:]
		}
		checkAgainstPlain(t, trial, devices, settings...)
	}
}

func TestAScriptTooLongForOneDispatchIsCut(t *testing.T) {
	trial := lipowski(t, lattice.Shape{4 * 4 * 700, 8}, 4, 2)
	plan, err := Prepare(trial.Scheme, opengltest.Info(t), nil, backend.Fused)
	if err != nil {
		t.Fatal(err)
	}
	plan.bands = bands{pairs: 1, phases: mostPhases}
	if work := workOfSteps(t, plan, 2); work.Dispatches < 3 || plan.passes.pairItems() <= mostItems {
		t.Errorf("nothing was cut: %+v", work)
	}
	checkAgainstPlain(t, trial, []opengl.Info{opengltest.Info(t)}, setting{ranks: 1, way: backend.Fused, bands: plan.bands})
}

func TestAScriptBeyondTheBlockLimitIsCut(t *testing.T) {
	trial := lipowski(t, lattice.Shape{4 * 67}, 67)
	stateAfter := func(way backend.Dispatch) []byte {
		plan, err := Prepare(trial.Scheme, opengltest.Info(t).WithBlockLimit(8*trial.SheetWords()), nil, way)
		if err != nil {
			t.Fatal(err)
		}
		engine, err := plan.Open()
		if err != nil {
			t.Fatal(err)
		}
		state := slices.Clone(trial.Start)
		started := errors.Join(engine.Write(0, state), engine.Begin(tiletest.Seed, 0))
		_, err = engine.Advance(32, [][]float64{nil})
		if err := errors.Join(started, err, engine.Read(0, state), engine.Close()); err != nil {
			t.Fatal(err)
		}
		return state
	}
	if state := stateAfter(backend.Fused); !slices.Equal(state, stateAfter(backend.Split)) || slices.Max(state) == 0 {
		t.Errorf("got %v", state)
	}
}

func TestRandomReactionsEqualThePlainSchedule(t *testing.T) {
	r, device := rand.New(rand.NewPCG(3, 3)), []opengl.Info{opengltest.Backwards(opengltest.Info(t))}
	planes, fused := map[int]bool{}, map[[2]int]bool{}
	for i, trial := range slices.Backward(tiletest.EdgeCases(t, func(int) model.SiteRules { return tiletest.RandomReactions(r, r.IntN(4) == 0) })) {
		if i%3 == 0 { // Compiling takes seconds on a software renderer, the more so in 3D.
			settings := bothWays([2]int{1, 3})
			if kind := [2]int{trial.Planes, min(trial.Dim(), 2)}; fused[kind] {
				settings = settings[1:]
			} else {
				fused[kind] = true
			}
			planes[trial.Planes] = true
			checkAgainstPlain(t, trial, device, settings...)
		}
	}
	contact := tiletest.NewTrial(t, tiletest.Builtin(t, "contact", nil), lattice.Shape{268, 264}, 1.0/16)
	checkAgainstPlain(t, contact, device, append(bothWays([2]int{1, 0}), setting{ranks: 1, way: backend.Timed})...)
	if !planes[2] || !planes[3] {
		t.Errorf("the models had only these numbers of planes: %v", planes)
	}
}

func TestEveryBarrierIsNeeded(t *testing.T) {
	trial := lipowski(t, lattice.Shape{4 * (67*7 - 30)}, 67)
	want := trial.Plain()
	for _, file := range []string{"sites/fused.glsl", "sites/count.glsl"} {
		opengltest.NeedsEveryBarrier(t, file, func(info opengl.Info) bool {
			return setting{ranks: 1, way: backend.Fused}.run(t, trial, info).Equal(want)
		})
	}
}

func TestALowBlockLimitIsRaisedToASlabThatEveryDeviceBinds(t *testing.T) {
	info, rules := opengltest.Info(t).WithBlockLimit(1024), decay(3)
	checkStart(t, openEngine(t, schemeOf(rules, lattice.Cube(3, 16), 2, 2, 2), info, nil), nil, 1)
	if _, err := Prepare(schemeOf(rules, lattice.Shape{16384, 16384, 4}), info, nil, backend.Timed); !usage.Is(err) {
		t.Errorf("got %v", err)
	}
}

func TestShadersPassTheReferenceCompiler(t *testing.T) {
	eight := model.Reactions{
		Sites: model.Sites{States: make([]string, 8)},
		List:  []model.Reaction{{From: [2]int{7, 0}, To: [2]int{0, 7}, Rate: 1}},
	}
	for dim := 1; dim <= 3; dim++ {
		for _, rules := range []model.SiteRules{tiletest.Builtin(t, "contact", nil), tiletest.Builtin(t, "lipowski", nil), eight} {
			lint(t, tiletest.NewTrial(t, rules, lattice.Cube(dim, 4), model.DefaultDt))
		}
	}
	for _, world := range tiletest.Worlds(t) {
		lint(t, world.Trial(t))
	}
}

func lint(t *testing.T, trial tiletest.Trial) {
	t.Helper()
	count := codingDefines(trial.Coding) + shaderSource(countShader, trial.Layout)
	for _, source := range []string{splitSource(trial.Scheme, visitPass, noBridge, true), fusedSource(trial.Scheme, false), count} {
		opengltest.Lint(t, source)
	}
}
