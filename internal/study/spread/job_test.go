package spread

import (
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

const voter = "A B; A + B -> A + A @ k; B + A -> B + B @ 1"

func TestStatesAreChosen(t *testing.T) {
	for _, c := range [][3]string{
		{"lipowski", "", "both prey predators"},
		{"lipowski", "origin PREY", "prey empty prey"},
		{"antal-droz", "", "both prey predators"},
		{"satulovsky-tome", "", "predators prey predators"},
		{"contact", "set lambda=0", "occupied empty occupied"},
		{sir, "", "I S I"},
		{sir, "count r", "I S R"},
		{sir, "set k=0 find K=0:9", "I S I"},
		{sir + "; R -> S @ 0.2", "", "I S I"},
		{voter, "background b", "A B A"},
	} {
		j := jobOf(t, c[0], c[1])
		if got := j.sites.States[j.origin] + " " + j.sites.States[j.background] + " " + j.count.Name; got != c[2] {
			t.Errorf("%s, %s: got %s, want %s", c[0], c[1], got, c[2])
		}
	}
}

func TestBadRequestsAreRefused(t *testing.T) {
	for _, c := range [][3]string{
		{"hawick", "", "use lipowski or a model of reactions"},
		{"contact", "time 0", "time 0"},
		{"contact", "origin empty background occupied", "occupied -> empty happens"},
		{"contact", "origin empty background empty", "two different states"},
		{"contact", "find mu=1:2", "unknown contact parameter"},
		{"lipowski", "background both origin prey", "not absorbing"},
		{"lipowski", "count prey", "includes the background"},
		{"lipowski", "origin empty count predators", "would always be 0"},
		{"lipowski", "origin empty", "no column counts"},
		{"lipowski", "find r=0.1:2", "r=2 is out of range"},
		{"contact", "set lambda=[1,2]", "lambda has a value for each kind"},
		{"contact", "set lambda=2+sin(t)", "lambda changes in time"},
		{"A B; A + B -> A + A @ k; A -> B @ 1+sin(t)", "find k=1:2", "the rate of a reaction changes in time"},
		{"contact", "landscape x>3", "has a landscape"},
		{"contact", "edges periodic,closed", "has closed edges"},
		{sir, "origin X", "unknown origin state"},
		{sir + "; S -> I @ k", "background S set k=0 find k=0:1", "S -> I happens"},
		{sir + "; S + S -> S + R @ 1", "background S", "not absorbing"},
		{voter, "", "--origin B --background A, or --origin A --background B"},
		{"A B; A -> B @ 1; B -> A @ 1", "", "no absorbing background"},
	} {
		if _, err := Resolve(settingsOf(t, c[0], c[1])); !usage.Is(err) || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s, %s: got %v, want %q", c[0], c[1], err, c[2])
		}
	}
}

func TestSampleTimes(t *testing.T) {
	for end, want := range map[float64][]float64{1000: {1, 10, 100, 1000}, 250: {2.5, 25, 250}, 0.3: {0.003, 0.03, 0.3}} {
		if got := sampleTimes(end, 1); !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestSlopesAwayFromTheThresholdAreDoubted(t *testing.T) {
	skipIfShort(t)
	for keys, want := range map[string]string{
		"set lambda=0.5":                     "no replica",
		"set lambda=2.6 replicas 10000":      "bends down",
		"set lambda=4.2 replicas 3000":       "bends up",
		"set lambda=20 replicas 100 time 30": "levelled off",
		"set lambda=3.297848 replicas 100":   "rough",
		"set lambda=3.297848 replicas 3000 ": "",
	} {
		if got := strings.Join(resultOf(t, "contact", "dim 1 time 60 "+keys).Warnings, "; "); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", keys, got, want)
		}
	}
}

func TestAFormulaFollowsTheSearchedParameter(t *testing.T) {
	// At the default of k, the formula would be negative.
	source := model.Source{Name: "own", States: []string{"empty", "A"}, Reactions: []string{"A + empty -> A + A @ birth", "A -> empty @ 1"}, Parameters: map[string]float64{"k": 1, "birth": 1}}
	settings := settingsOf(t, "contact", "set birth=k-2 find k=3:4")
	var err error
	settings.Model, err = source.Define()
	must(t, err)
	job, err := Resolve(settings)
	must(t, err)
	chosen, err := job.modelAt(3.5)
	must(t, err)
	if rate := chosen.Rules.(model.Reactions).List[0].Rate; rate != 1.5 {
		t.Errorf("the rate is %v at k = 3.5", rate)
	}
}
