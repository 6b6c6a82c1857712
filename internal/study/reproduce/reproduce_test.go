package reproduce

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

func TestVerdicts(t *testing.T) {
	for _, c := range []struct {
		statement
		value, deviation float64
		want             Verdict
	}{
		{printed("0.05"), 0.037, 0.001, Differs},
		{printed("0.05"), 0.046, 0.001, Agrees},
		{printed("0.05"), 0.05, 0.02, Inconclusive},
		{printed("0.491"), 0.4925, 0.0004, Inconclusive},
		{measured(0.58, 0.01), 0.55, 0.01, Agrees},
		{about(-1.5), -1.7, 0.01, Differs},
		{about(0), 0.05, 0.01, Agrees},
		{above(0), 0.2, 0.1, Inconclusive},
		{above(0), 0.4, 0.1, Agrees},
		{above(0), 0, 0, Inconclusive},
		{below(0), 0.4, 0.1, Differs},
		{exactly(2), 2, 0, Agrees},
		{exactly(2), 4, 0, Differs},
		{about(1), math.NaN(), 0, Inconclusive},
		{above(0), 1, math.NaN(), Inconclusive},
	} {
		if got := c.verdict(analysis.Estimate{Value: c.value, Error: c.deviation}); got != c.want {
			t.Errorf("%v ± %v against %s %s, want %s", c.value, c.deviation, c.text, got, c.want)
		}
	}
}

// The densities here follow t^−δ(x), with δ falling through percolation's at a known x.
func TestThresholdOfAKnownDecay(t *testing.T) {
	const known = 1.6493
	l, random := &runList{}, rand.New(rand.NewPCG(1, 2))
	d := l.decay(trial{Model: "contact", Dim: 1, Size: 16, Time: 320}, "lambda", 1.649, 0.001)
	for _, r := range l.runs {
		if _, err := r.prepare(sim.Settings{Seed: new(uint64(1))}, 1, 1, "cpu"); err != nil {
			t.Fatal(err)
		}
		delta := percolationDelta * math.Exp(400*(known-r.Set["lambda"])+0.02*random.NormFloat64())
		r.Columns = [][]float64{each(tables.Sequence(0, 1, 321), func(t float64) float64 { return math.Pow(t, -delta) })}
	}
	if got := d.threshold(); math.Abs(got.Value-known) > 4*got.Error || !(got.Error < 5e-5) {
		t.Errorf("the threshold is %v, want %v", got, known)
	}
}

func TestASearchIsDoneOnce(t *testing.T) {
	if testing.Short() {
		t.Skip("a search is slow under the race detector")
	}
	dir, shared := t.TempDir(), sim.Settings{Seed: new(uint64(1))}
	find := func(ctx context.Context) analysis.Estimate {
		s := new(runList).search(trial{Model: "contact", Dim: 1}, "lambda", 3, 4, 0.1)
		if err := s.find(ctx, shared, dir); err != nil {
			t.Fatal(err)
		}
		return s.threshold()
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if found, stored := find(t.Context()), find(cancelled); !(math.Abs(found.Value-3.297848) < 4*found.Error) || stored != found {
		t.Errorf("found %v, and then %v; want 3.297848", found, stored)
	}
}

func TestResidualTellsAnExponentialFromAPowerLaw(t *testing.T) {
	verdict := func(of func(float64) float64) Verdict {
		curve := each(tables.Sequence(0, 1, 40), of)
		return exponentialBound().verdict(exponentialResidual(analysis.Samples{curve, curve}))
	}
	if verdict(func(r float64) float64 { return math.Exp(-r / 5) }) != Agrees || verdict(func(r float64) float64 { return 1 / (1 + r) }) != Differs {
		t.Error("the verdicts are not agrees and differs")
	}
}

// tiny leaves many runs extinct or too short, which no topic may stumble over.
func tiny(t trial) trial {
	factor := min(1, 40/t.Time)
	t.Size, t.Replica, t.Replicas = 16, min(t.Replica, 1), min(t.Replicas, 3)
	t.Time, t.From, t.Pictures = t.Time*factor, t.From*factor, each(t.Pictures, func(at float64) float64 { return at * factor })
	if t.Every > 0 {
		t.Every = max(t.Every*factor, 4)
	}
	return t
}

func TestEveryPaperIsEvaluatedEvenFromPoorRuns(t *testing.T) {
	l, report := &runList{shrink: tiny}, &Report{}
	evaluators, err := Request{Paper: map[bool]string{false: "all", true: "hawick"}[testing.Short()]}.plan(l, report)
	if err == nil {
		l.searches = nil // They cannot be made tiny, and their thresholds stay unknown.
		err = l.simulateMissing(t.Context(), sim.Settings{Seed: new(uint64(1))}, t.TempDir(), func(int, int) {})
	}
	if err != nil {
		t.Fatal(err)
	}
	// These need no lattice, so they come out as in a real report.
	want := map[string]Verdict{
		"mean field": Agrees, "pair approximation": Agrees, "the delayed map": Agrees, "chaos": Agrees, "no chaos": Agrees, "an isolated cell": Agrees,
		"eq. 7": Agrees, "eq. 8": Agrees, "eq. 9": Agrees, "eq. 14 corrected": Agrees,
		"eq. 10": Differs, "eq. 14,": Differs, "eq. 15": Differs, "eq. 14 as printed": Differs,
		"the contact process": Inconclusive, "predators die out": Inconclusive,
	}
	for i, comparison := range report.Comparisons {
		for _, evaluate := range evaluators[i] {
			if err := evaluate(t.Context(), comparison); err != nil {
				t.Fatal(comparison.Paper, err)
			}
		}
		for _, claim := range comparison.Claims {
			for start, verdict := range want {
				if strings.HasPrefix(claim.Text, start) && claim.Verdict != verdict {
					t.Errorf("%s: %+v, want %s", comparison.Paper, claim, verdict)
				}
			}
		}
		if len(comparison.Claims) < 10 || len(comparison.Figures) < 4 {
			t.Errorf("%s has only %d claims and %d figures", comparison.Paper, len(comparison.Claims), len(comparison.Figures))
		}
	}
}

func TestFullTrialsAreAllValid(t *testing.T) {
	l := &runList{full: true}
	if _, err := (Request{Paper: "all"}).plan(l, &Report{}); err != nil {
		t.Fatal(err)
	}
	for _, r := range l.runs {
		if _, err := r.prepare(sim.Settings{Seed: new(uint64(1)), Backend: "cpu"}, 1, 1, "cpu"); err != nil {
			t.Errorf("%v: %v", r.trial, err)
		}
	}
}

func TestAnInterruptedReportGoesOn(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	simulated := 0
	request := Request{Paper: "Hawick", Settings: sim.Settings{Out: t.TempDir(), Threads: 1}, shrink: tiny, Note: func(string) {}}
	request.Progress = func(done, _ int) {
		if simulated++; done == 3 {
			cancel()
		}
	}
	if _, err := request.Run(ctx); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want a cancellation", err)
	}
	if testing.Short() { // Drawing is slow under the race detector.
		request.Paper = "none"
		if _, err := request.Run(t.Context()); !usage.Is(err) {
			t.Errorf("an unknown paper gives %v", err)
		}
		return
	}
	report, err := request.Run(t.Context())
	if err != nil || simulated != report.Runs {
		t.Fatalf("%d simulations for %+v: %v", simulated, report, err)
	}
	html, _ := os.ReadFile(report.Dir.Path(ReportFile))
	text, _ := os.ReadFile(report.Dir.Path(claimsFile))
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil || len(rows) != 1+len(report.Comparisons[0].Claims) || strings.Join(rows[0], ",") != "paper,claim,published,measured,error,verdict" {
		t.Errorf("claims.csv is %s: %v", text, err)
	}
	if got := bytes.Count(html, []byte(`src="data:image/png;base64,`)); got != len(report.Comparisons[0].Figures) || bytes.Contains(html, []byte(`="http`)) {
		t.Errorf("the page holds %d figures, or refers to the network", got)
	}
}

func TestOtherPeoplesFilesAreNotOverwritten(t *testing.T) {
	out := t.TempDir()
	if err := os.WriteFile(filepath.Join(out, ReportFile), nil, 0o666); err != nil {
		t.Fatal(err)
	}
	if _, err := (Request{Paper: "gerami", Settings: sim.Settings{Out: out, Force: true}}).Run(t.Context()); !usage.Is(err) {
		t.Errorf("got %v, want a refusal", err)
	}
}
