package sweep

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/analysis"
)

func TestTheLimitOfALine(t *testing.T) {
	type points = []analysis.Estimate
	at := func(value, err float64) analysis.Estimate { return analysis.Estimate{Value: value, Error: err} }
	x, nan := []float64{1, 0.25, 0.0625}, math.NaN()
	for _, c := range []struct {
		y    points
		want analysis.Estimate
		fits bool
	}{
		{points{at(5, 0.3), at(2, 0.3), at(nan, nan)}, at(1, 0.1*math.Sqrt(17)), true},
		{points{at(5, 0.3), at(2, 0), at(nan, nan)}, at(1, 0.1), true},
		{points{at(5, nan), at(2, 0.3), at(1.25, 0.3)}, at(1, nan), true},
		{points{at(5, 0.3), at(nan, nan), at(nan, nan)}, at(nan, nan), true},
	} {
		got, fits := atZero(x, c.y)
		near := func(a, b float64) bool { return math.Abs(a-b) < 1e-12 || math.IsNaN(a) && math.IsNaN(b) }
		if !near(got.Value, c.want.Value) || !near(got.Error, c.want.Error) || fits != c.fits {
			t.Errorf("%v: got %+v, %v", c.y, got, fits)
		}
	}
	if got, fits := atZero(x, points{at(5, 0.01), at(3, 0.01), at(1, 0.01)}); fits || got.Error < 0.1 {
		t.Errorf("a curve gives %+v, %v", got, fits)
	}
}

// In the one unit of time that is averaged, the fastest decay has the schedule's largest error.
func TestExtrapolationRemovesTheSchedulesError(t *testing.T) {
	if testing.Short() {
		t.Skip("so many sites are slow under the race detector")
	}
	s := reactions(t, 1024, 1, map[string]float64{"A": 1}, "A B", "A -> B @ 1")
	s.Settings.Size, s.Settings.Backend, s.BurnIn = "128", "cpu", new(0.9)
	s.Axes = []Axis{must(ParseAxis("dt=1/8,1/16", s.Settings.Model))}
	try(s).did(t, 2048)
	errorsOff := func(file string) float64 {
		return math.Abs(number(s, file, "A_mean")-math.Exp(-1)) / number(s, file, "A_mean_error")
	}
	if !(errorsOff(SummaryFile) > 4 && errorsOff(ExtrapolatedFile) < 4) || cell(s, ExtrapolatedFile, 1, "dt") != "0" {
		t.Errorf("got\n%s%s", textOf(inOut(s, SummaryFile)), textOf(inOut(s, ExtrapolatedFile)))
	}

	// A file of that name that no sweep wrote is the user's.
	put(inOut(s, ExtrapolatedFile), textOf(inOut(s, SummaryFile)))
	try(s).refused(t, "extrapolated.csv is in the way")
}

func TestNoLimitJoinsALivingStateWithADeadOne(t *testing.T) {
	s := small(t, "contact", 1, "dt=1/8,1/16")
	g := must(s.grid())
	summary := &Summary{columns: g.columns}
	for i, density := range []float64{0.1, 0} {
		quantities := slices.Repeat([]analysis.Estimate{{Value: density, Error: density / 10}}, len(quantityNames()))
		summary.points = append(summary.points, pooled{point: &g.points[i], survival: analysis.Estimate{Value: 10 * density}, quantities: [][]analysis.Estimate{quantities}})
	}
	var warnings string
	if table := summary.extrapolate(0, nil, func(text string, _ *point) { warnings += text }); len(table.Rows) > 0 || !strings.Contains(warnings, "died out") {
		t.Errorf("got %v, and the warnings %q", table.Rows, warnings)
	}
}
