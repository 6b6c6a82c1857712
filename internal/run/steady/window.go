package steady

import (
	"math"
	"slices"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// fewestRows are needed to judge a series.
const fewestRows = 10

// Series is a run's series in memory, with its course.
type Series struct {
	*Course
	Columns [][]float64
	// Block is the number of rows whose mean makes one value of a column. Zero counts as 1.
	Block int
}

// NewSeries returns a series without rows.
func NewSeries(rules model.Rules) *Series {
	return &Series{Course: NewCourse(rules), Columns: make([][]float64, len(rules.Columns()))}
}

// Add appends a row.
func (s *Series) Add(t float64, row []float64) {
	s.Observe(t, row)
	for i, value := range row {
		s.Columns[i] = append(s.Columns[i], value)
	}
}

// Window holds the values from First to before End, which are averaged. No extinction lies within it.
type Window struct {
	First, End int
	// Drifting marks a window whose burn-in took half its time, and was still not enough.
	Drifting bool
	// Before marks one that ends in an extinction.
	Before bool
}

func (s *Series) length() int { return len(s.Columns[0]) }

// after returns the first value that lies wholly at or after a row, or else the last one.
func (s *Series) after(row int) int {
	block := max(s.Block, 1)
	return min((row+block-1)/block, s.length()-1)
}

// From returns the window for a burn-in that the user gave: from that value to the next extinction.
func (s *Series) From(first int) Window {
	first = min(first, s.length()-1)
	for _, extinction := range s.Extinctions() {
		if end := extinction.Row / max(s.Block, 1); end > first {
			return Window{First: first, End: min(end, s.length()), Before: true}
		}
	}
	return Window{First: first, End: s.length()}
}

// Last returns the window that describes what is left in the end: after all extinctions and their
// burn-in, or in the absorbing state.
func (s *Series) Last() Window {
	row := 0
	for _, event := range s.events {
		if (event.Fate == model.Extinct || s.IsOver()) && event.Row < s.length()*max(s.Block, 1) {
			row = event.Row
		}
	}
	return s.burntIn(s.From(s.after(row)))
}

// Best returns the window before the first extinction if the run had long been in a steady state there,
// as small lattices do, and else [Series.Last].
func (s *Series) Best() Window {
	before, last := s.From(0), s.Last()
	if !before.Before {
		return last
	}
	// A decay to extinction also has a quiet tail, but that is short against its burn-in and its own memory.
	const longestBurnIn, mostError = 0.25, 0.5
	if before = s.burntIn(before); float64(before.First) > longestBurnIn*float64(before.End) {
		return last
	}
	for column := range s.Columns {
		if m, doubt := s.Measure(before, column); doubt != Still && !(m.Mean.Error <= mostError*m.StdDev.Value) {
			return last
		}
	}
	return before
}

func (s *Series) burntIn(w Window) Window {
	columns := s.Cut(w)
	cut := analysis.CommonBurnIn(columns)
	w.First, w.Drifting = w.First+cut, len(columns[0]) >= fewestRows && cut == len(columns[0])/2
	return w
}

// Cut returns the columns within a window.
func (s *Series) Cut(w Window) [][]float64 {
	columns := make([][]float64, len(s.Columns))
	for i, column := range s.Columns {
		columns[i] = column[w.First:w.End]
	}
	return columns
}

// NeedsBurnIn reports whether a window still begins with a relaxation that shifts a mean or a
// standard deviation by more than two errors, and returns its end.
func (s *Series) NeedsBurnIn(w Window) (until int, needs bool) {
	later := s.burntIn(w)
	if later.First == w.First || later.Drifting {
		return 0, false
	}
	differ := func(a, b analysis.Estimate) bool { return math.Abs(a.Value-b.Value) > 2*b.Error }
	return later.First, slices.ContainsFunc(s.Columns, func(column []float64) bool {
		given, found := analysis.MomentsOf(column[w.First:w.End]), analysis.MomentsOf(column[later.First:w.End])
		return differ(given.Mean, found.Mean) || differ(given.StdDev, found.StdDev)
	})
}
