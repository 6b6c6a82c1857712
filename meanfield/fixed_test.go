package meanfield_test

import (
	"math"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/meanfield"
)

func kinds(r meanfield.Reactions) (kinds []string) {
	for _, point := range must(r.System()).FixedPoints() {
		kinds = append(kinds, point.Kind())
	}
	return kinds
}

func TestAFixedPointAtATinyDensity(t *testing.T) {
	points := must(model("on off", one(0, 1, 1e6), one(1, 0, 1e-14)).System()).AllStates().FixedPoints()
	if len(points) != 1 || math.Abs(points[0].State[0]/1e-20-1) > 1e-12 {
		t.Errorf("got %v, want the density 1e-20", points)
	}
	points = must(contact(1 + 1e-8).System()).FixedPoints()
	if len(points) != 2 || math.Abs(points[1].State[0]/1e-8-1) > 1e-6 || !points[1].Stable() {
		t.Errorf("just above the threshold: got %v, want the stable density 1e-8", points)
	}
}

func TestKindsAtBifurcations(t *testing.T) {
	for name, c := range map[string]struct {
		model meanfield.Reactions
		want  []string
	}{
		"threshold": {contact(1), []string{"marginal"}},
		// At rest b = a², and 5.4 a (1 − a − a²) = 1 has the double root 1/3.
		"saddle-node":   {model("empty a b", two(1, 1, 1, 2, 1), one(2, 1, 1), two(2, 0, 2, 1, 5.4), one(1, 0, 1)), []string{"stable node", "marginal"}},
		"equal decays":  {model("a b c d", one(0, 1, 1), one(1, 2, 1), one(2, 3, 1)), []string{"stable node"}},
		"double decay":  {model("a b c", one(0, 1, 1), one(1, 2, 1), one(2, 0, 4)), []string{"stable node"}},
		"cyclic rivals": {model("a b c", two(0, 1, 0, 0, 1), two(1, 2, 1, 1, 2), two(2, 0, 2, 2, 3)), []string{"saddle", "saddle", "centre", "saddle"}},
	} {
		if got := kinds(c.model); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

// Every mixture of voters is a fixed point, and no opinion may be preferred.
func TestSymmetricStatesAreListedAlike(t *testing.T) {
	for _, opinions := range []int{2, 5, 11} {
		voters := meanfield.Reactions{States: make([]string, opinions)}
		for a := range opinions {
			for b := range opinions {
				voters.List = append(voters.List, two(a, b, a, a, 1))
			}
		}
		points, totals := must(voters.System()).AllStates().FixedPoints(), make([]float64, opinions)
		for _, point := range points {
			for state, density := range point.State {
				totals[state] += density
			}
		}
		if len(points) < opinions || len(points) > max(4, opinions) || slices.Max(totals)-slices.Min(totals) > 1e-12 {
			t.Errorf("%d opinions: %d points, whose densities add up to %v", opinions, len(points), totals)
		}
	}
}
