package sites

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard/tiletest"
)

// openOnThreads uses all the threads that it can, however small the lattice.
func openOnThreads(trial tiletest.Trial, set simd.Set, threads int, ring lattice.Ring) (lattice.Engine, error) {
	plan, err := Prepare(trial.Scheme, set, threads, ring)
	if err != nil {
		return nil, err
	}
	plan.threads = min(threads, trial.MostParts(plan.first, plan.end))
	return plan.Open()
}

func outcome(t *testing.T, trial tiletest.Trial, set simd.Set, threads, ranks int) tiletest.Outcome {
	t.Helper()
	return trial.Run(t, ranks, func(ring lattice.Ring) (lattice.Engine, error) { return openOnThreads(trial, set, threads, ring) })
}

func checkAgainstPlain(t *testing.T, trial tiletest.Trial) {
	t.Helper()
	want := trial.Plain()
	if len(trial.Start) > 1000 && slices.Equal(want.State, trial.Start) {
		t.Errorf("%s: nothing happened", trial.Name)
	}
	for _, set := range simd.Available() {
		for _, c := range []struct{ threads, ranks int }{{1, 1}, {3, 1}, {2, 2}, {1, 3}} {
			if !outcome(t, trial, set, c.threads, c.ranks).Equal(want) {
				t.Errorf("%s: %s with %+v differs from the plain schedule", trial.Name, set, c)
			}
		}
	}
}

func TestLipowskiEqualsThePlainSchedule(t *testing.T) {
	rules := tiletest.Builtin(t, "lipowski", nil)
	for _, trial := range tiletest.EdgeCases(t, func(int) model.SiteRules { return rules }) {
		checkAgainstPlain(t, trial)
	}
}

func TestRandomReactionsEqualThePlainSchedule(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, trial := range tiletest.EdgeCases(t, func(int) model.SiteRules { return tiletest.RandomReactions(r, false) }) {
		checkAgainstPlain(t, trial)
	}
}

func TestLandscapesAndForcingEqualThePlainSchedule(t *testing.T) {
	worlds := tiletest.Worlds(t)
	if testing.Short() {
		worlds = worlds[:3]
	}
	for _, world := range worlds {
		checkAgainstPlain(t, world.Trial(t))
	}
}

func TestAWaveThroughSeveralStripsKeepsTheOrderOfVisits(t *testing.T) {
	for _, c := range []struct {
		shape lattice.Shape
		lanes []int
	}{{lattice.Shape{140, 44, 8}, []int{4, 4, 1}}, {lattice.Shape{84, 20, 4}, []int{3, 2, 1}}, {lattice.Shape{412, 12}, []int{3, 2}}} {
		trial := tiletest.NewTrial(t, tiletest.Builtin(t, "lipowski", nil), c.shape, model.DefaultDt)
		trial.Fold(c.lanes...)
		if trial.Columns() <= stripColumns || 8*trial.SheetWords() <= smallSlab {
			t.Fatalf("%s needs no wave", trial.Name)
		}
		if !outcome(t, trial, simd.Available()[0], 2, 1).Equal(trial.Plain()) {
			t.Errorf("%s differs from the plain schedule", trial.Name)
		}
	}
}

func TestKernelsMadeAtRunTime(t *testing.T) {
	checkAgainstPlain(t, tiletest.NewTrial(t, tiletest.Builtin(t, "lipowski", nil), lattice.Cube(3, 20), 1.0/32))
	checkAgainstPlain(t, tiletest.NewTrial(t, tiletest.Builtin(t, "lipowski", map[string]string{"r": "0.001"}), lattice.Cube(2, 64), 1.0/8))
}

func TestHopsConserveEverySpecies(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for i := range 30 {
		shape := []lattice.Shape{{4004}, {68, 60}, {20, 12, 28}}[i%3]
		trial := tiletest.NewTrial(t, tiletest.RandomReactions(r, true), shape, model.DefaultDt)
		got := outcome(t, trial, simd.Available()[0], 2, 1).State
		if moved := !slices.Equal(got, trial.Start); moved != (len(trial.Rules.(model.Reactions).Oriented()) > 0) {
			t.Errorf("%s: moved is %v", trial.Name, moved)
		}
		if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(trial.Start))) {
			t.Errorf("%s: the numbers of the species have changed", trial.Name)
		}
	}
}

func TestStartUpCheckCatchesAWrongKernel(t *testing.T) {
	set, wrong := simd.Available()[0], lipowski2D()
	wrong.plain = lipowski1DGo
	err := wrong.kernel(set).check(set)
	if caught := err != nil && strings.Contains(err.Error(), "disagrees"); caught != (set != simd.None) {
		t.Errorf("%s: got %v", set, err)
	}
}
