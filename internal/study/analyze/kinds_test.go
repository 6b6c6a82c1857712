package analyze

import (
	"math"
	"os"
	"regexp"
	"testing"
)

// Sites that flip alone are A with the probability p = 1/4 on kind 0 and 3/4 on kind 1. Each then has the variance
// p(1 − p) = 3/16, and so has χ. About the mean of both kinds it would be 1/4, and would level off at 1/16.
func TestIndependentSitesOnALandscape(t *testing.T) {
	flips := twoStates("A -> B @ [1.5, 0.5]", "B -> A @ [0.5, 1.5]")
	a := analyse(t, Request{Dir: ran(t, flips, "size 32 landscape (x>7)-2*(x>15) time 1000 snapshot-every 20 seed 1").Dir})
	a.meets(t, "mean A", 0.5)
	a.meets(t, "chi A", 3.0/16)
	a.meets(t, "mean_on_kind_0 A", 0.25)
	a.meets(t, "mean_on_kind_1 A", 0.75)
	a.meets(t, "mean_on_kind_1 B", 0.25)
	if text := must(os.ReadFile(a.dir.Path("local_correlation.csv"))); !regexp.MustCompile(`\nA,0,0\.1[89].*\nA,20,-?(0\.00|\S+e-)`).Match(text) {
		t.Errorf("C(0) is not 3/16, or C(20) is not 0, in\n%.200s", text)
	}
	if left, listed := a.values["left_out structure_factor"]; !listed || !math.IsNaN(left.Value) {
		t.Errorf("the structure factor is not left out: %v", a.values)
	}
}
