package steady

import (
	"math"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// Doubt is why a column lacks errors. Sweeps store the words.
type Doubt string

// The doubts. With Brief only the mean has an error, and with those after it nothing has.
const (
	None     Doubt = ""
	Brief    Doubt = "brief"
	Short    Doubt = "short"
	Drifting Doubt = "drifting"
	Still    Doubt = "still"
)

// Reason words a doubt, with the way out.
func (d Doubt) Reason() string {
	switch d {
	case Brief:
		return "no errors for sigma and chi, as the series is too short: they need about 40 correlation times; use a longer --time"
	case Short:
		return "no errors, as the series is too short: they need 10 samples after the burn-in; use a longer --time or a smaller --sample"
	case Drifting:
		return "no errors, as the series has not settled: it is still drifting, or is slower than the run; use a longer --time"
	case Still:
		return "no errors, as the value never changed, although the rules allow that; use a longer --time or a larger --size"
	default:
		return ""
	}
}

// Measure returns the moments of a column in a window, without the errors that it cannot support.
func (s *Series) Measure(w Window, column int) (analysis.Moments, Doubt) {
	values, nan := s.Columns[column][w.First:w.End], math.NaN()
	if s.fatesAt(w.First * max(s.Block, 1))[column].IsFixed() {
		return analysis.Moments{Mean: analysis.Estimate{Value: values[0]}, CorrelationTime: analysis.Estimate{Value: nan, Error: nan}}, None
	}
	m := analysis.MomentsOf(values)
	_, deterministic := s.rules.(model.FieldRules)
	var doubt Doubt
	switch {
	case len(values) < fewestRows:
		doubt = Short
	case w.Drifting || math.IsNaN(m.Mean.Error):
		doubt = Drifting
	case m.Variance.Value == 0 && !deterministic:
		doubt = Still
	case math.IsNaN(m.Variance.Error):
		return m, Brief
	default:
		return m, None
	}
	m.Mean.Error, m.Variance.Error, m.StdDev.Error, m.CorrelationTime.Error = nan, nan, nan, nan
	return m, doubt
}
