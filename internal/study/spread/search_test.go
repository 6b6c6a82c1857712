package spread

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

func TestFittedCurvatureIgnoresAPowerAndTheStart(t *testing.T) {
	for _, c := range []float64{0, 0.03} {
		s := &ensemble{sums: sums{replicas: 1}}
		s.blocks[0].replicas = 1
		for i := range fitLength + 1 {
			x := math.Ln2 * float64(i) / doubling
			s.blocks[0].moments = append(s.blocks[0].moments, moments{count: 3 * math.Exp(0.4*x+c*x*x/2+0.8*math.Exp(-x))})
		}
		early := *s
		early.times = make([]float64, 6)
		if got := (&probe{ensemble: s, early: &early}).fittedCurvature(fitLength).Value; math.Abs(got-c) > 1e-12 {
			t.Errorf("got %v, want %v", got, c)
		}
	}
}

// A root that is 1 from its limit, and converges as t^−power, has drifted by 4^power − 1.
func TestDriftToComeCoversFastAndSlowConvergence(t *testing.T) {
	for _, power := range []float64{0.3, 0.8, 1.4, 1.8} {
		drift := math.Pow(4, power) - 1
		got := driftToCome(analysis.Estimate{Value: drift, Error: 0.01}, analysis.Estimate{Value: drift * math.Exp2(power), Error: 0.01})
		if got < 1-1e-9 || got > 2 {
			t.Errorf("t^−%v: %v is to come, want 1 to 2", power, got)
		}
	}
}

// A death rate suppresses spreading. At one end of this bracket nothing dies, and at the other all does at once.
func TestFindADeathRateInAWideBracket(t *testing.T) {
	skipIfShort(t)
	result := resultOf(t, "O A; A + O -> A + A @ 1; A -> O @ k", "dim 1 find k=0:50 tolerance 0.003")
	found := result.Threshold
	agree(t, "the threshold", found.Critical, exactly(1/3.297848))
	if found.Shortfall != "" || !(found.Critical.Error <= 0.003) || result.Model.Values["k"] != found.Critical.Value {
		t.Errorf("got %+v, and a run at %v", found, result.Model.Values)
	}
	agree(t, "δ", result.Exponents.Delta, exactly(0.159464))
	agree(t, "η", result.Exponents.Eta, exactly(0.313686))
	agree(t, "z", result.Exponents.Z, exactly(1.265226))
}

// The voter model has η = 0, and its threshold is where the two states are alike.
func TestASearchOutOfWorkWarnsAndIsTheSameOnAnyThreads(t *testing.T) {
	skipIfShort(t)
	const keys = "dim 1 origin A find k=0.5:3 tolerance 1e-9 max-events 1e6 threads "
	one, three := resultOf(t, voter, keys+"1"), resultOf(t, voter, keys+"3")
	agree(t, "the threshold", one.Threshold.Critical, exactly(1))
	if one.Record().Reached || !strings.Contains(strings.Join(one.Warnings, ""), "limit of 1e+06 events") {
		t.Errorf("got %+v, with the warnings %q", one.Threshold, one.Warnings)
	}
	if !reflect.DeepEqual(one.Record(), three.Record()) {
		t.Errorf("one thread gives %+v, and three %+v", one.Threshold, three.Threshold)
	}
}

func TestABracketWithoutAThresholdIsRefused(t *testing.T) {
	skipIfShort(t)
	for keys, want := range map[string]string{
		"dim 2 find lambda=0:0.5":           "dies out",
		"find lambda=20:100 max-sites 3000": "grows steadily",
		"dim 1 find lambda=2:2.5":           "put it at 3.",
	} {
		if _, err := jobOf(t, "contact", keys).Run(t.Context()); !usage.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
}

// In 1D an epidemic with immunity always dies out, if only after many events.
func TestAProbeThatDiesOutLateTakesFewReplicas(t *testing.T) {
	s, err := jobOf(t, sir, "dim 1 find k=1:50").newSearch()
	must(t, err)
	p, err := s.judge(t.Context(), 20, 2048)
	must(t, err)
	if p.spreads() || p.replicas > 2048 {
		t.Errorf("after %d replicas, spreads is %v", p.replicas, p.spreads())
	}
}
