package figure

import (
	"fmt"
	"io"
	"slices"
)

const (
	// A plot is about a thousand pixels wide.
	mostBins = 1024
	// recentRows are few enough to show each cycle of an oscillation.
	recentRows = 400
)

// Series gathers a run's rows for a plot, in memory that does not grow with their number. When
// there are more than a plot can show, it keeps the mean and the extremes of each bin of rows.
type Series struct {
	columns []string
	bins    []bin
	// binRows is the number of rows in every bin but the last.
	binRows int
	// recent holds the last rows, each with its time in front, as a ring.
	recent [][]float64
	rows   int
}

// bin sums up neighbouring rows. Index 0 of each list is the time.
type bin struct {
	rows           int
	sum, low, high []float64
}

func (b *bin) merge(other bin) {
	b.rows += other.rows
	for i := range b.sum {
		b.sum[i] += other.sum[i]
		b.low[i], b.high[i] = min(b.low[i], other.low[i]), max(b.high[i], other.high[i])
	}
}

// NewSeries returns an empty series with these columns after the time.
func NewSeries(columns []string) *Series { return &Series{columns: columns, binRows: 1} }

// Add appends a row, which it does not keep.
func (s *Series) Add(t float64, row []float64) {
	if len(s.recent) < recentRows {
		s.recent = append(s.recent, make([]float64, 1+len(s.columns)))
	}
	timed := s.recent[s.rows%recentRows]
	timed[0] = t
	copy(timed[1:], row)
	s.rows++

	if last := len(s.bins) - 1; last >= 0 && s.bins[last].rows < s.binRows {
		s.bins[last].merge(bin{1, timed, timed, timed})
		return
	}
	if len(s.bins) == mostBins {
		for i := range mostBins / 2 {
			s.bins[i] = s.bins[2*i]
			s.bins[i].merge(s.bins[2*i+1])
		}
		s.bins, s.binRows = s.bins[:mostBins/2], 2*s.binRows
	}
	s.bins = append(s.bins, bin{1, slices.Clone(timed), slices.Clone(timed), slices.Clone(timed)})
}

// Whole plots every row so far.
func (s *Series) Whole() Plot {
	plot := s.emptyPlot()
	for i := range plot.Curves {
		curve := &plot.Curves[i]
		for _, b := range s.bins {
			curve.X, curve.Y = append(curve.X, b.sum[0]/float64(b.rows)), append(curve.Y, b.sum[1+i]/float64(b.rows))
			if s.binRows > 1 {
				curve.Low, curve.High = append(curve.Low, b.low[1+i]), append(curve.High, b.high[1+i])
			}
		}
	}
	if s.binRows > 1 {
		plot.Title = fmt.Sprintf("mean and range of every %d samples", s.binRows)
	}
	return plot
}

// Recent plots the last few hundred rows, one by one.
func (s *Series) Recent() Plot {
	plot := s.emptyPlot()
	for i := range plot.Curves {
		curve := &plot.Curves[i]
		for n := s.rows - len(s.recent); n < s.rows; n++ {
			row := s.recent[n%recentRows]
			curve.X, curve.Y = append(curve.X, row[0]), append(curve.Y, row[1+i])
		}
	}
	return plot
}

func (s *Series) emptyPlot() Plot {
	plot := Plot{XLabel: "t", YLabel: "density"}
	for i, shade := range ColumnColors(s.columns) {
		plot.Curves = append(plot.Curves, Curve{Label: s.columns[i], Color: shade})
	}
	return plot
}

// Plots returns the whole series and, for a long one, a closer look at its end. Later rows do not change them.
func (s *Series) Plots() []Plot {
	if s.binRows == 1 {
		return []Plot{s.Whole()}
	}
	end := s.Recent()
	end.Title = fmt.Sprintf("the last %d samples", recentRows)
	return []Plot{s.Whole(), end}
}

// PNG writes those plots, one above the other.
func (s *Series) PNG(w io.Writer, title string) error { return Panels(w, title, 1, s.Plots()...) }
