package figure

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/model"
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
	// Replicas, if not zero, says that the rows are an ensemble's: after the means come their errors, and then the survival.
	Replicas int
	// Log asks for logarithmic axes.
	Log bool

	columns []string
	// signed marks the means of a user's own fields, each of which has its own unit.
	signed bool
	bins   []bin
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

// SeriesOf returns an empty series with the columns of some rules.
func SeriesOf(rules model.Rules) *Series {
	s := NewSeries(rules.Columns())
	s.signed = model.IsSigned(rules)
	return s
}

// Add appends a row, which it does not keep.
func (s *Series) Add(t float64, row []float64) {
	if len(s.recent) < recentRows {
		s.recent = append(s.recent, make([]float64, 1+len(row)))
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

// Rows returns the number of rows so far.
func (s *Series) Rows() int { return s.rows }

// means returns a column's in each bin. Column 0 is the time.
func (s *Series) means(column int) (means []float64) {
	for _, b := range s.bins {
		means = append(means, b.sum[column]/float64(b.rows))
	}
	return means
}

// Whole plots every row so far.
func (s *Series) Whole() Plot {
	plot := s.emptyPlot()
	for i := range plot.Curves {
		curve := &plot.Curves[i]
		curve.X, curve.Y = s.means(0), s.means(1+i)
		for _, b := range s.bins {
			margin := 0.0
			if s.Replicas > 1 {
				margin = b.high[1+len(s.columns)+i]
			}
			if s.binRows > 1 || s.Replicas > 1 {
				curve.Low, curve.High = append(curve.Low, b.low[1+i]-margin), append(curve.High, b.high[1+i]+margin)
			}
		}
		// With one survivor the error equals the mean, and a logarithmic axis would follow the band down.
		for k, floor := 0, leastPositive(curve.Y)/2; plot.LogY && k < len(curve.Low) && !math.IsInf(floor, 0); k++ {
			curve.Low[k] = max(curve.Low[k], floor)
		}
	}
	switch {
	case s.binRows > 1 && s.Replicas > 1:
		plot.Title = fmt.Sprintf("mean of the replicas: its range in every %d samples, widened by its standard error", s.binRows)
	case s.binRows > 1:
		plot.Title = fmt.Sprintf("mean and range of every %d samples", s.binRows)
	case s.Replicas > 1:
		plot.Title = "mean of the replicas, with its standard error"
	}
	return plot
}

func (s *Series) survival() Plot {
	plot := Plot{XLabel: "t", YLabel: "survival", LogX: s.Log, LogY: s.Log, Curves: []Curve{{X: s.means(0), Y: s.means(1 + 2*len(s.columns))}}}
	if plot.YRange = (Range{-0.03, 1.03}); s.Log {
		plot.YRange = Range{min(leastPositive(plot.Curves[0].Y), 0.5) / 1.2, 1.2}
	}
	return plot
}

// leastPositive is infinite if no value is.
func leastPositive(values []float64) float64 {
	least := math.Inf(1)
	for _, value := range values {
		if value > 0 {
			least = min(least, value)
		}
	}
	return least
}

// Recent plots the last few hundred rows, one by one.
func (s *Series) Recent() Plot {
	plot := s.emptyPlot()
	for i := range plot.Curves {
		curve := &plot.Curves[i]
		for n := s.rows - len(s.recent); n < s.rows; n++ {
			row := s.recent[n%recentRows]
			curve.X, curve.Y = append(curve.X, row[0]), append(curve.Y, row[1+i])
			if s.Replicas > 1 {
				margin := row[1+len(s.columns)+i]
				curve.Low, curve.High = append(curve.Low, row[1+i]-margin), append(curve.High, row[1+i]+margin)
			}
		}
	}
	return plot
}

func (s *Series) emptyPlot() Plot {
	plot := Plot{XLabel: "t", YLabel: "density", LogX: s.Log, LogY: s.Log}
	if s.signed {
		plot.YLabel = "spatial mean"
		// A logarithmic axis would leave out the means below 0.
		plot.LogY = s.Log && !slices.ContainsFunc(s.bins, func(b bin) bool { return b.high[0] > 0 && slices.Min(b.low[1:1+len(s.columns)]) <= 0 })
	}
	for i, shade := range ColumnColors(s.columns) {
		plot.Curves = append(plot.Curves, Curve{Label: s.columns[i], Color: shade})
	}
	return plot
}

// Plots returns the whole series and, for a long one, a closer look at its end, and then an ensemble's survival
// or the fields apart. Later rows do not change them.
func (s *Series) Plots() []Plot {
	plots := []Plot{s.Whole()}
	if s.binRows > 1 && !s.Log {
		end := s.Recent()
		end.Title = fmt.Sprintf("the last %d samples", recentRows)
		plots = append(plots, end)
	}
	if s.Replicas > 0 {
		plots = append(plots, s.survival())
	}
	return append(plots, s.Apart(plots[0])...)
}

// PNG writes those plots, one above the other.
func (s *Series) PNG(w io.Writer, title string) error { return Panels(w, title, 1, s.Plots()...) }

// Apart returns a plot for each curve of Whole or Recent, if they are a user's own fields and a common axis makes
// one that changes look constant. Otherwise it returns nil.
func (s *Series) Apart(together Plot) (plots []Plot) {
	const leastShare, rounding = 1.0 / 50, 1e-5
	if !s.signed || together.LogY {
		return nil
	}
	all, narrowest := newExtent(false), math.Inf(1)
	for _, curve := range together.Curves {
		own := newExtent(false)
		curve.extend(newExtent(together.LogX), own)
		if all.include(own.Min, own.Max); own.Max-own.Min > rounding*max(-own.Min, own.Max) && own.Max > own.Min {
			narrowest = min(narrowest, own.Max-own.Min)
		}
		label := "mean of " + curve.Label
		curve.Label = ""
		plots = append(plots, Plot{XLabel: "t", YLabel: label, LogX: together.LogX, Curves: []Curve{curve}})
	}
	if narrowest >= leastShare*(all.Max-all.Min) {
		return nil
	}
	return plots
}
