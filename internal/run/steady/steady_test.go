package steady_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/run/steady"
)

// seriesOf returns 1,000 rows of Lipowski's model, whose predators die out at a row. Until then the
// prey have a level with noise on it, and from then on they fill the lattice within 20 rows.
func seriesOf(t *testing.T, extinct int, level func(row float64) float64) *steady.Series {
	t.Helper()
	built, err := model.New("lipowski", nil)
	if err != nil {
		t.Fatal(err)
	}
	series, random := steady.NewSeries(built.Rules), rand.New(rand.NewPCG(1, 2))
	for row := range 1000 {
		values := []float64{level(float64(row)) + 0.01*random.NormFloat64(), 0.3 + 0.01*random.NormFloat64()}
		if row >= extinct {
			values = []float64{min(1, 0.6+0.02*float64(row-extinct)), 0}
		}
		series.Add(float64(row), values)
	}
	return series
}

func level(float64) float64 { return 0.5 }

func TestNoWindowSpansAnExtinction(t *testing.T) {
	series := seriesOf(t, 300, level)
	if got := series.Extinctions(); len(got) != 1 || series.Describe(got[0]) != "predators died out at t = 300" {
		t.Errorf("extinctions %v", got)
	}
	for name, c := range map[string][2]steady.Window{
		"best":        {series.Best(), {First: 0, End: 300, Before: true}},
		"last":        {series.Last(), {First: 320, End: 1000}},
		"given early": {series.From(100), {First: 100, End: 300, Before: true}},
		"given late":  {series.From(305), {First: 305, End: 1000}},
	} {
		if c[0] != c[1] {
			t.Errorf("%s: got %+v, want %+v", name, c[0], c[1])
		}
	}
	if m, doubt := series.Measure(series.Last(), 0); m.Mean.Value != 1 || m.Mean.Error != 0 || doubt != steady.None {
		t.Errorf("an absorbing state gives %v, %q", m, doubt)
	}
}

func TestARunThatNeverSettledIsDescribedByWhatIsLeft(t *testing.T) {
	for _, series := range []*steady.Series{seriesOf(t, 0, level), seriesOf(t, 5, level), seriesOf(t, 600, func(row float64) float64 { return row / 1000 })} {
		if best := series.Best(); best != series.Last() || best.Before {
			t.Errorf("got %+v", best)
		}
	}
}

func TestEveryMissingErrorHasAReason(t *testing.T) {
	still := seriesOf(t, 1000, level)
	clear(still.Columns[0])
	for want, c := range map[steady.Doubt]struct {
		series *steady.Series
		first  int
	}{
		steady.None:     {seriesOf(t, 1000, level), 0},
		steady.Brief:    {seriesOf(t, 1000, level), 980},
		steady.Short:    {seriesOf(t, 1000, level), 995},
		steady.Drifting: {seriesOf(t, 1000, func(row float64) float64 { return 0.5 + row/1e4 }), 0},
		steady.Still:    {still, 0},
	} {
		m, doubt := c.series.Measure(c.series.From(c.first), 0)
		if doubt != want || math.IsNaN(m.StdDev.Error) != (doubt.Reason() != "") || math.IsNaN(m.Mean.Error) == (want == steady.None || want == steady.Brief) {
			t.Errorf("got %q with %v, want %q", doubt, m, want)
		}
	}
}

func TestABurnInThatIsTooShortIsNoticed(t *testing.T) {
	series := seriesOf(t, 1000, func(row float64) float64 { return 0.5 + 0.4*math.Exp(-row/20) })
	for first, want := range map[int]bool{0: true, 20: true, 150: false} {
		if _, got := series.NeedsBurnIn(series.From(first)); got != want {
			t.Errorf("from row %d: %v", first, got)
		}
	}
}
