package sweep

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// reactions returns a sweep of one point on 32², with seed 1.
func reactions(t *testing.T, replicas int, time float64, start map[string]float64, states string, texts ...string) Sweep {
	s := small(t, "contact", replicas)
	s.Settings.Model = must(model.Source{Name: "own", States: strings.Fields(states), Reactions: texts}.Define())
	s.Settings.Size, s.Settings.Time, s.Settings.Seed, s.Settings.Start = "32", &time, new(uint64(1)), start
	return s
}

// number reads the first row, and is NaN for an empty cell.
func number(s Sweep, file, column string) float64 {
	value, err := strconv.ParseFloat(cell(s, file, 1, column), 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

func warningsOf(t *testing.T, s Sweep) string {
	return strings.Join(must(s.Run(t.Context())).Warnings, "\n")
}

func meets(t *testing.T, s Sweep, column string, want, wantError float64) {
	t.Helper()
	got, deviation := number(s, SummaryFile, column), number(s, SummaryFile, column+"_error")
	if !(math.Abs(got-want) <= 3*math.Hypot(deviation, wantError) && deviation <= want/10) {
		t.Errorf("%s is %v ± %v, want %v", column, got, deviation, want)
	}
}

func has(t *testing.T, s Sweep, file string, row int, column, want string) {
	t.Helper()
	if got := cell(s, file, row, column); got != want {
		t.Errorf("%s in row %d of %s is %q, want %q", column, row, file, got, want)
	}
}

func TestAPopulationThatReturnsHasNotDiedOut(t *testing.T) {
	trees := map[string]float64{"tree": 1}
	blink := reactions(t, 1, 2000, trees, "tree fire", "tree -> fire @ 0.0002", "fire -> tree @ 1")
	forest := reactions(t, 4, 1000, trees, "empty tree fire", "empty -> tree @ 0.01", "tree -> fire @ 0.0001", "fire + tree -> fire + fire @ 16", "fire -> empty @ 1")
	for _, s := range []Sweep{blink, forest} {
		s.BurnIn = new(100.0)
		must(s.Run(t.Context()))
		has(t, s, SummaryFile, 1, "survival", "1")
		has(t, s, runsFile, 1, "burn_in", "100")
	}
	meets(t, blink, "fire_mean", 0.0002/1.0002, 0)
	meets(t, forest, "tree_mean", 0.466, 0.002) // From long serial runs.
}

func TestNoneFromTheStartIsAnExtinction(t *testing.T) {
	s := reactions(t, 30, 200, map[string]float64{"I": 0.001, "R": 0}, "S I R", "I + S -> I + I @ 0.5", "I -> R @ 1", "R -> S @ 0.2")
	must(s.Run(t.Context()))
	has(t, s, SummaryFile, 1, "survival", "0")
	has(t, s, SummaryFile, 1, "S_mean", "1")
	if !strings.Contains(csvFiles(s), ",cpu,0,0,1,") {
		t.Errorf("no run starts without the infected:\n%s", csvFiles(s))
	}
}

func TestSurvivalIsThatAtTheEndWhateverTheSample(t *testing.T) {
	var survival []string
	for _, sample := range []float64{1, 50} {
		s := small(t, "contact", 20, "lambda=1.45")
		s.Settings.Size, s.Settings.Time, s.Settings.Sample = "32", new(99.0), sample
		must(s.Run(t.Context()))
		survival = append(survival, cell(s, SummaryFile, 1, "survival"))
	}
	if survival[0] != survival[1] || survival[0] == "1" {
		t.Errorf("survival %v", survival)
	}
}

func TestAGivenBurnInStandsThroughExtinctionAndAbsorption(t *testing.T) {
	for burnIn, warning := range map[float64]string{2: "in the 3 that outlived the burn-in", 50: ""} {
		s := small(t, "contact", 3, "lambda=0")
		s.BurnIn = &burnIn
		if got := warningsOf(t, s); !strings.Contains(got, warning) || warning == "" && got != "" {
			t.Errorf("burn-in %v: %q", burnIn, got)
		}
		if number(s, runsFile, "burn_in") != burnIn || (number(s, SummaryFile, "occupied_mean") > 0) != (burnIn == 2) {
			t.Errorf("burn-in %v:\n%s", burnIn, csvFiles(s))
		}
	}
	// Over 101 rows from t = 0, the share e^−t of empty sites adds up to 1/(1 − 1/e).
	filling := reactions(t, 20, 100, map[string]float64{"A": 0}, "empty A", "empty -> A @ 1")
	filling.BurnIn = new(0.0)
	if got := warningsOf(t, filling); !strings.Contains(got, "still relaxing") || math.Abs(101*number(filling, SummaryFile, "empty_mean")-1/(1-1/math.E)) > 0.05 {
		t.Errorf("%s\n%s", got, csvFiles(filling))
	}
	has(t, filling, SummaryFile, 1, "survival", "1")
}

func TestOneEarlyDeathDoesNotDecideTheMeans(t *testing.T) {
	run := func(extinctAt, mean float64) Result {
		return Result{Version: resultVersion, From: 60, ExtinctAt: &extinctAt, Columns: []Quantities{{Mean: Value{Value: mean}, ExtinctAt: &extinctAt}}}
	}
	for want, results := range map[float64][]Result{0.25: {run(50, 0), run(900, 0.25), run(700, 0.25)}, 0: {run(50, 0), run(40, 0), run(70, 0.25)}} {
		warnings := ""
		joined := pool(results, []string{"A"}, func(text string) { warnings += text })
		if got := joined.quantities[0][ofMean].Value; got != want || !strings.Contains(warnings, "in the 2 that") {
			t.Errorf("got %v, want %v; %s", got, want, warnings)
		}
	}
}

func TestAStateThatNeverArisesLeavesTheMeansAlone(t *testing.T) {
	s := reactions(t, 12, 600, map[string]float64{"A": 1}, "empty A M", "empty + A -> A + A @ 1.75", "A -> empty @ 1")
	s.Settings.Size = "16"
	warnings := warningsOf(t, s)
	var living []float64
	for row := 1; row <= s.Replicas; row++ {
		if mean := must(strconv.ParseFloat(cell(s, runsFile, row, "A_mean"), 64)); mean > 0 {
			living = append(living, mean)
		}
	}
	if len(living) == s.Replicas || !(math.Abs(number(s, SummaryFile, "A_mean")-stat.Mean(living, nil)) < 1e-12) || !strings.Contains(warnings, "M: none from the start") {
		t.Errorf("%s\n%s", warnings, csvFiles(s))
	}
}

func TestPreyThatExplodeHaveNoMean(t *testing.T) {
	s := small(t, "washenberger", 10)
	s.Settings.Size, s.Settings.Time = "8", new(500.0)
	if got := warningsOf(t, s); !strings.Contains(got, "prey: no values, as they grow without bound") {
		t.Errorf("warnings %q", got)
	}
	has(t, s, SummaryFile, 1, "prey_mean", "")
}

// The predators are gone at about t = 40, which leaves the prey's rise enough samples.
func TestADriftLeavesNoErrorsButAWarning(t *testing.T) {
	s := reactions(t, 8, 120, map[string]float64{"prey": 0.3, "predators": 0.3}, "empty prey predators", "prey + empty -> prey + prey @ 0.02",
		"predators + prey -> predators + predators @ 0.1", "predators -> empty @ 0.2", "prey + empty -> empty + prey @ 0.5")
	if got := warningsOf(t, s); !strings.Contains(got, "prey: no errors, as the series has not settled") {
		t.Errorf("warnings %q", got)
	}
	has(t, s, SummaryFile, 1, "prey_mean_error", "")
}

// The mean rises by half a standard deviation in all, which one run's noise hides.
func TestReplicasTogetherShowASlowDrift(t *testing.T) {
	const rows = 200
	random := rand.New(rand.NewPCG(1, 2))
	for _, rise := range []float64{0, 0.5} {
		replicas := make([]Quantities, 50)
		for i := range replicas {
			values := make([]float64, rows)
			for k := range values {
				values[k] = rise*float64(k)/rows + random.NormFloat64()
			}
			m := analysis.MomentsOf(values)
			replicas[i] = Quantities{Mean: Value(m.Mean), Sigma: Value(m.StdDev), Chi: Value(m.Variance)}
			replicas[i].MeanDrift, replicas[i].SigmaDrift = drifts(values, m)
		}
		// The halves differ by half the rise, which 50 replicas fix to 0.03.
		quantities, reason := poolColumn(replicas)
		if strings.Contains(reason, "still drifting") != (rise > 0) || math.Abs(quantities[ofMean].Error-rise/2) > 0.09 {
			t.Errorf("a rise of %v gives %v and %q", rise, quantities[ofMean], reason)
		}
	}
}

func TestChiOfIndependentSites(t *testing.T) {
	s := reactions(t, 400, 200, nil, "A B", "A -> B @ 0.05", "B -> A @ 0.05")
	if got := warningsOf(t, s); got != "" {
		t.Errorf("warnings %q", got)
	}
	meets(t, s, "A_chi", 0.25, 0)
	meets(t, s, "A_mean", 0.5, 0)
	// Twenty correlation times support no error of χ, so the few runs that get one are not to be trusted.
	for row := 1; row <= 40; row++ {
		has(t, s, runsFile, row, "A_chi_error", "")
	}
}

func TestErrorsOfAnOscillationCoverTheEnsemblesValue(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes 150 runs")
	}
	s := small(t, "lipowski", 150)
	s.Settings.Size, s.Settings.Time, s.Settings.Seed = "32", new(1000.0), new(uint64(1))
	s.Settings.SetParameter("r", "0.3")
	runs := must(s.Run(t.Context())).runs
	for i, name := range runs.Columns {
		if !strings.HasPrefix(name, "prey_") || strings.HasSuffix(name, "_error") {
			continue
		}
		var values, errors []float64
		for _, row := range runs.Rows {
			if deviation, ok := row[i+1].(float64); ok && !math.IsNaN(deviation) {
				values, errors = append(values, row[i].(float64)), append(errors, deviation)
			}
		}
		mean, scatter := stat.MeanStdDev(values, nil)
		var one, two, large float64
		for k, value := range values {
			share, distance := 1/float64(len(values)), math.Abs(value-mean)/errors[k]
			if distance <= 1 {
				one += share
			}
			if distance <= 2 {
				two += share
			}
			if errors[k] > 1.5*scatter {
				large += share
			}
		}
		if len(values) < 135 || one < 0.58 || two < 0.88 || large > 0.5 {
			t.Errorf("%s: %d errors cover %.2f and %.2f, and %.2f of them are too large", name, len(values), one, two, large)
		}
	}
}

func TestResultsOfTheReleaseAreKeptUnlessKnownToBeWrong(t *testing.T) {
	blink := must(reactions(t, 1, 10, nil, "tree fire", "tree -> fire @ 0.0002", "fire -> tree @ 1").grid()).points[0]
	contact := must(small(t, "contact", 1).grid()).points[0]
	flat := small(t, "washenberger", 1)
	flat.Settings.Size = "16x16x1"
	result := func(extinctAt *float64, means ...float64) (r Result) {
		for _, mean := range means {
			r.ExtinctAt, r.Columns = extinctAt, append(r.Columns, Quantities{Mean: Value{Value: mean}})
		}
		return r
	}
	for name, c := range map[string]struct {
		point    point
		result   Result
		outdated bool
	}{
		"a fire that was out":  {blink, result(new(9.0), 1, 0), true},
		"none from the start":  {contact, result(nil, 0), true},
		"a true extinction":    {contact, result(new(9.0), 0), false},
		"a survivor":           {contact, result(nil, 0.3), false},
		"a size with side one": {must(flat.grid()).points[0], result(nil, 0.2, 0.2), true},
	} {
		if c.result.isOutdated(&c.point) != c.outdated {
			t.Errorf("%s: outdated is not %v", name, c.outdated)
		}
		if c.result.Version = resultVersion; c.result.isOutdated(&c.point) {
			t.Errorf("%s: a new result is outdated", name)
		}
	}
}
