package sites

import (
	"math/rand/v2"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard/tiletest"
)

// split is a number of ranks, and the most slabs in a buffer (0 for no limit).
type split struct{ ranks, slabs int }

func checkAgainstPlain(t *testing.T, trial tiletest.Trial, splits ...split) {
	t.Helper()
	want := trial.Plain()
	for _, s := range splits {
		info := opengltest.Info(t).WithBlockLimit(s.slabs * 8 * trial.SheetWords())
		got := trial.Run(t, s.ranks, func(ring lattice.Ring) (lattice.Engine, error) {
			plan, err := Prepare(trial.Scheme, info, ring)
			if err != nil {
				return nil, err
			}
			return plan.Open()
		})
		if !got.Equal(want) {
			t.Errorf("%s: %+v differs from the plain schedule", trial.Name, s)
		}
	}
}

func TestLipowskiEqualsThePlainSchedule(t *testing.T) {
	rules := tiletest.Builtin(t, "lipowski", nil)
	for _, trial := range tiletest.EdgeCases(t, func(int) model.SiteRules { return rules }) {
		if trial.Slabs() == 1 {
			checkAgainstPlain(t, trial, split{1, 0}, split{2, 0})
		} else {
			checkAgainstPlain(t, trial, split{1, 0}, split{1, 2}, split{2, 1})
		}
	}
}

func TestRandomReactionsEqualThePlainSchedule(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	planes := map[int]bool{}
	for i, trial := range tiletest.EdgeCases(t, func(int) model.SiteRules { return tiletest.RandomReactions(r, r.IntN(4) == 0) }) {
		if i%2 == 0 { // Compiling takes seconds on a software renderer.
			planes[trial.Planes] = true
			checkAgainstPlain(t, trial, split{1, 3})
		}
	}
	checkAgainstPlain(t, tiletest.NewTrial(t, tiletest.Builtin(t, "contact", nil), lattice.Shape{268, 264}, 1.0/16), split{1, 0})
	if !planes[2] || !planes[3] {
		t.Errorf("the models had only these numbers of planes: %v", planes)
	}
}

func TestASlabBeyondTheBlockLimitIsRefused(t *testing.T) {
	trial := tiletest.NewTrial(t, tiletest.Builtin(t, "lipowski", nil), lattice.Cube(3, 16), model.DefaultDt)
	if _, err := Prepare(trial.Scheme, opengltest.Info(t).WithBlockLimit(1024), nil); !usage.Is(err) {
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
			trial := tiletest.NewTrial(t, rules, lattice.Cube(dim, 4), model.DefaultDt)
			opengltest.Lint(t, visitSource(trial.Scheme))
			for _, name := range []string{rotateInWordShader, copyFaceShader, rotateAcrossShader, countShader} {
				opengltest.Lint(t, shaderSource(name, trial.Layout))
			}
		}
	}
}
