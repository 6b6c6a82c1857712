package replicas

import (
	"testing"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard/tiletest"
)

func outcome(t *testing.T, trial tiletest.Trial, info opengl.Info, way backend.Dispatch) tiletest.Outcome {
	t.Helper()
	return trial.Run(t, 1, func(lattice.Ring) (lattice.Engine, error) {
		return Prepare(trial.Scheme, trial.Replicas, info, way).Open()
	})
}

// swaps has three planes, and changes both sites.
func swaps() model.Reactions {
	return model.Reactions{
		Sites: model.Sites{States: make([]string, 5), Densities: []model.Density{{Name: "some", States: []int{1, 4}}}},
		List:  []model.Reaction{{From: [2]int{4, 3}, To: [2]int{3, 4}, Rate: 1}},
	}
}

// Each dimension has one model, since a shader is slow to compile, and serves every size.
func TestBundlesEqualThePlainSchedule(t *testing.T) {
	info := opengltest.Info(t)
	rules := []model.SiteRules{swaps(), tiletest.Builtin(t, "contact", nil), tiletest.Builtin(t, "lipowski", nil)}
	for _, shape := range tiletest.BundleShapes() {
		trial := tiletest.Bundled(t, rules[len(shape)-1], shape, model.DefaultDt)
		want := trial.Plain()
		// The lowest limit gives each word of replicas buffers of its own.
		for way, info := range map[backend.Dispatch]opengl.Info{backend.Fused: info, backend.Split: info.WithBlockLimit(1)} {
			if !outcome(t, trial, info, way).Equal(want) {
				t.Errorf("%s: %s differs from the plain schedule", trial.Name, way)
			}
		}
	}
}

func TestBundlesOnLandscapesEqualThePlainSchedule(t *testing.T) {
	info := opengltest.Info(t)
	for _, world := range tiletest.Worlds(t)[:3] {
		trial := tiletest.Bundled(t, world.Rules, world.Shape, model.DefaultDt)
		want := trial.Plain()
		for way, info := range map[backend.Dispatch]opengl.Info{backend.Fused: info, backend.Split: info.WithBlockLimit(1)} {
			if !outcome(t, trial, info, way).Equal(want) {
				t.Errorf("%s: %s differs from the plain schedule", trial.Name, way)
			}
		}
	}
}

func TestEveryBarrierIsNeeded(t *testing.T) {
	trial := tiletest.Bundled(t, tiletest.Builtin(t, "contact", nil), lattice.Shape{10000}, model.DefaultDt)
	want := trial.Plain()
	opengltest.NeedsEveryBarrier(t, "sites/replicas_visit.glsl", func(info opengl.Info) bool { return outcome(t, trial, info, backend.Fused).Equal(want) })
}

func TestAUnitOfTimeTakesTwoDispatches(t *testing.T) {
	trial := tiletest.Bundled(t, tiletest.Builtin(t, "lipowski", nil), lattice.Cube(3, 20), model.DefaultDt)
	engine, err := Prepare(trial.Scheme, lattice.Span{End: 64}, opengltest.Info(t), backend.Fused).Open()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = engine.Close() }()
	before := engine.(backend.Counter).Work()
	if _, err := engine.Advance(4, [][]float64{make([]float64, 2*64)}); err != nil {
		t.Fatal(err)
	}
	if got := engine.(backend.Counter).Work().Dispatches - before.Dispatches; got != 2 {
		t.Errorf("it took %d", got)
	}
}

func TestShadersPassTheReferenceCompiler(t *testing.T) {
	for dim := 1; dim <= 3; dim++ {
		for _, rules := range []model.SiteRules{tiletest.Builtin(t, "contact", nil), tiletest.Builtin(t, "lipowski", nil), swaps()} {
			l := newLayout(tiletest.Bundled(t, rules, lattice.Cube(dim, 4), model.DefaultDt).Scheme)
			opengltest.Lint(t, l.visitSource(64))
			opengltest.Lint(t, l.countSource())
		}
	}
	forced := tiletest.Worlds(t)[0]
	opengltest.Lint(t, newLayout(tiletest.Bundled(t, forced.Rules, forced.Shape, model.DefaultDt).Scheme).visitSource(64))
}
