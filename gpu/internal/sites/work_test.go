package sites

import (
	"fmt"
	"math"
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard/tiletest"
)

// planOf returns the plan of a built-in model, and its steps in a unit of time. Any lanes replace the layout's own.
func planOf(t *testing.T, name string, shape lattice.Shape, info opengl.Info, way backend.Dispatch, lanes ...int) (*Plan, int64) {
	t.Helper()
	rules := tiletest.Builtin(t, name, nil)
	scheme := schemeOf(rules, shape, lanes...)
	plan, err := Prepare(scheme, info, nil, way)
	if err != nil {
		t.Fatal(err)
	}
	return plan, int64(rules.StepsPerUnit(model.Numerics{Dt: model.DefaultDt}))
}

// workOfSteps returns the work of so many steps and a sample. It first calls each of opened.
func workOfSteps(t *testing.T, plan *Plan, steps int64, opened ...func()) opengl.Work {
	t.Helper()
	engine, err := plan.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = engine.Close() }()
	for _, call := range opened {
		call()
	}
	before := engine.(backend.Counter).Work()
	if _, err := engine.Advance(steps, [][]float64{make([]float64, model.MaxStates)}); err != nil {
		t.Fatal(err)
	}
	return engine.(backend.Counter).Work().Since(before)
}

func TestAUnitOfTimeTakesFewDispatches(t *testing.T) {
	for _, c := range []struct {
		model string
		shape lattice.Shape
		most  int64
		lanes []int
	}{
		{"lipowski", lattice.Cube(3, 128), 14, nil}, {"lipowski", lattice.Shape{200, 72, 104}, 14, nil}, {"lipowski", lattice.Cube(3, 172), 14, []int{16, 15, 4}},
		{"lipowski", lattice.Shape{1 << 20}, 4, nil}, {"lipowski", lattice.Shape{1_000_000}, 4, []int{4096}},
		{"antal-droz", lattice.Cube(2, 512), 30, nil}, {"antal-droz", lattice.Cube(2, 500), 30, nil}, {"antal-droz", lattice.Cube(2, 1024), 30, nil},
	} {
		plan, steps := planOf(t, c.model, c.shape, opengltest.Info(t), backend.Fused, c.lanes...)
		if work := workOfSteps(t, plan, steps); work.Dispatches > c.most || work.Reads != 1 {
			t.Errorf("%+v: got %+v", c, work)
		}
	}
}

// tracingOnce returns the device with a tracer that takes each kind of dispatch once, and repeats its traffic after that.
func tracingOnce(tracer *opengltest.Tracer, info opengl.Info) opengl.Info {
	info = tracer.On(info)
	trace, seen := info.Instrument.Dispatch, map[string]opengltest.Traffic{}
	info.Instrument.Dispatch = func(c *opengl.Context, call opengl.Call, run func(opengl.Call)) {
		const firstOwnArg, scriptBinding = 12, 5
		kind := fmt.Sprintf("%p %d %v", call.Program, call.Groups, call.Args[min(firstOwnArg, len(call.Args)):])
		if len(call.Ranges) > scriptBinding {
			kind += fmt.Sprint(call.Ranges[scriptBinding].Buffer.ID(), call.Ranges[scriptBinding].Offset)
		}
		if traffic, ok := seen[kind]; ok {
			tracer.Dispatches = append(tracer.Dispatches, traffic)
			return
		}
		trace(c, call, run)
		seen[kind] = tracer.Dispatches[len(tracer.Dispatches)-1]
	}
	return info
}

// traced returns the bytes for an update that the tracer counts and that the engine reckons, over a unit of time.
func traced(t *testing.T, cacheKB int, name string, shape lattice.Shape, way backend.Dispatch, lanes ...int) (counted, reckoned float64, dispatches []opengltest.Traffic) {
	t.Helper()
	tracer := &opengltest.Tracer{CacheBytes: 1000 * cacheKB}
	plan, steps := planOf(t, name, shape, tracingOnce(tracer, opengltest.Info(t)), way, lanes...)
	plan.wideLoads = false // as on a card
	work, updates := workOfSteps(t, plan, steps, func() { tracer.Dispatches = nil }), plan.scheme.Updates(steps)
	if tracer.Err != nil {
		t.Fatal(tracer.Err)
	}
	counted, reckoned = float64(tracer.Bytes())/updates, float64(work.Bytes)/updates
	t.Logf("%s on %v, %s, through %d KB: %.2f bytes an update, reckoned as %.2f, in %d dispatches", name, shape, way, cacheKB, counted, reckoned, len(tracer.Dispatches))
	return counted, reckoned, tracer.Dispatches
}

func TestALargeLatticeTakesSixBytesAnUpdateInEnoughWorkGroups(t *testing.T) {
	const phases = 9
	counted, reckoned, dispatches := traced(t, 384, "lipowski", lattice.Cube(3, 1024), backend.Fused)
	groups := 0
	for _, d := range dispatches {
		if d.GroupBytes > 1<<20 { // The tally's work groups are far smaller.
			groups += d.Groups
		}
	}
	if counted > 6 || math.Abs(reckoned/counted-1) > 0.1 || groups != 256*phases {
		t.Errorf("%.2f bytes an update, reckoned as %.2f, and %d work groups in %d phases", counted, reckoned, groups, phases)
	}
}

// These are the shares of the cards in docs/gpu.md, when all work groups run at once. The split way moves 18 bytes.
func TestASmallerCacheStillSavesHalfTheTraffic(t *testing.T) {
	for _, cacheKB := range []int{192, 288} {
		if counted, _, _ := traced(t, cacheKB, "lipowski", lattice.Cube(3, 1024), backend.Fused); counted > 9 {
			t.Errorf("%.2f bytes an update through %d KB", counted, cacheKB)
		}
	}
}

func TestGapsKeepTheWaveInTheCache(t *testing.T) {
	if counted, reckoned, _ := traced(t, 384, "lipowski", lattice.Cube(3, 1000), backend.Fused, 32, 32, 1); counted > 6 || math.Abs(reckoned/counted-1) > 0.1 {
		t.Errorf("%.2f bytes an update, reckoned as %.2f", counted, reckoned)
	}
}

func TestTheReckonedTrafficIsNearTheTraced(t *testing.T) {
	both := []backend.Dispatch{backend.Fused, backend.Split}
	for i, c := range []struct {
		model string
		shape lattice.Shape
		ways  []backend.Dispatch
	}{
		{"lipowski", lattice.Cube(3, 128), both}, {"lipowski", lattice.Shape{200, 72, 104}, both},
		{"lipowski", lattice.Cube(3, 1024), both[1:]}, {"antal-droz", lattice.Cube(2, 512), both}, {"antal-droz", lattice.Cube(2, 500), both},
	} {
		for variant, way := range c.ways {
			if !opengltest.InTurn(i, variant, len(c.ways)) {
				continue
			}
			if counted, reckoned, _ := traced(t, 384, c.model, c.shape, way); math.Abs(reckoned/counted-1) > 0.2 {
				t.Errorf("%v, %s: %.2f bytes an update, reckoned as %.2f", c.shape, way, counted, reckoned)
			}
		}
	}
}

func TestNoWorkGroupRunsLongOnAnyLattice(t *testing.T) {
	card := opengl.Info{Limits: opengl.Limits{BlockBytes: 1 << 30}}
	for _, shape := range []lattice.Shape{lattice.Cube(3, 2048), lattice.Cube(3, 8192), {16396, 16396, 4}, {1 << 28, 4}, lattice.Cube(2, 1<<17)} {
		plan, _ := planOf(t, "lipowski", shape, card, backend.Fused)
		f := fused{rig: rig{passes: plan.passes}, bands: plan.bands}
		passes := f.passesOf(visits{0, checkerboard.Visits(len(shape))}.cut(len(shape), len(shape)-1)[1])
		for first, end, cost := 0, 0, 0; first < len(passes); first = end {
			// The slowest multiprocessors do 32 instructions a nanosecond.
			if end, cost = f.fitting(passes, first, 1); float64(cost*groupSize)/32e9 > 0.1 {
				t.Fatalf("%v: passes %d to %d cost %d for each invocation", shape, first, end, cost)
			}
		}
	}
}
