package sim

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/run/steady"
)

// mostBlocks bounds a summary's memory. Beyond it, neighbouring blocks of rows are joined.
const mostBlocks = 1 << 14

// moments holds the mean of some values and the sum of their squared deviations from it.
type moments struct{ count, mean, squares float64 }

func (m moments) join(other moments) moments {
	count, gap := m.count+other.count, other.mean-m.mean
	return moments{count, m.mean + gap*(other.count/count), m.squares + other.squares + gap*gap*m.count*(other.count/count)}
}

// summariser gathers time averages in memory that does not grow with the number of rows.
type summariser struct {
	columns []string
	course  *steady.Course
	// blocks is indexed by column first. starts and ends hold each block's first and last time.
	blocks          [][]moments
	starts, ends    []float64
	blockRows, rows int
	absorbedRows    int
}

func newSummariser(rules model.Rules) *summariser {
	return &summariser{columns: rules.Columns(), course: steady.NewCourse(rules), blocks: make([][]moments, len(rules.Columns())), blockRows: 1}
}

func (s *summariser) add(t float64, row []float64) {
	// Two whole blocks stand for an absorbing state. More would only coarsen the time before it.
	if s.course.IsAbsorbed() {
		if s.absorbedRows++; s.absorbedRows > 2*s.blockRows {
			s.ends[len(s.ends)-1] = t
			return
		}
	}
	if s.rows == mostBlocks*s.blockRows {
		s.halve()
	}
	block := s.rows / s.blockRows
	if block == len(s.starts) {
		s.starts, s.ends = append(s.starts, t), append(s.ends, t)
	}
	for i, value := range row {
		if block == len(s.blocks[i]) {
			s.blocks[i] = append(s.blocks[i], moments{})
		}
		s.blocks[i][block] = s.blocks[i][block].join(moments{1, value, 0})
	}
	s.course.Observe(t, row)
	s.rows, s.ends[block] = s.rows+1, t
}

func (s *summariser) halve() {
	const half = mostBlocks / 2
	for i, blocks := range s.blocks {
		for k := range half {
			blocks[k] = blocks[2*k].join(blocks[2*k+1])
		}
		s.blocks[i] = blocks[:half]
	}
	for k := range half {
		s.starts[k], s.ends[k] = s.starts[2*k], s.ends[2*k+1]
	}
	s.starts, s.ends, s.blockRows = s.starts[:half], s.ends[:half], 2*s.blockRows
}

// summary averages over the window that analyze would choose.
func (s *summariser) summary() *folder.Summary {
	if s.rows == 0 {
		return nil
	}
	series := steady.Series{Course: s.course, Columns: make([][]float64, len(s.columns)), Block: s.blockRows}
	for i, blocks := range s.blocks {
		for _, block := range blocks {
			series.Columns[i] = append(series.Columns[i], block.mean)
		}
	}
	window := series.Best()
	summary := &folder.Summary{From: s.starts[window.First], To: s.ends[window.End-1], Settled: true}
	for i, name := range s.columns {
		var all moments
		for _, block := range s.blocks[i][window.First:window.End] {
			all = all.join(block)
		}
		// The moments of the blocks' means lack the variance within the blocks.
		ofBlocks, doubt := series.Measure(window, i)
		variance := all.squares/all.count + ofBlocks.Variance.Value - stat.PopVariance(series.Cut(window)[i], nil)
		summary.Settled = summary.Settled && doubt != steady.Short && doubt != steady.Drifting
		summary.Columns = append(summary.Columns, folder.ColumnSummary{
			Name: name, Mean: known(all.mean), Error: known(ofBlocks.Mean.Error), StdDev: known(math.Sqrt(max(0, variance))),
		})
	}
	return s.withExtinctions(summary)
}

// summaryAt holds the values of one row, in place of averages.
func (s *summariser) summaryAt(t float64, row []float64) *folder.Summary {
	summary := &folder.Summary{From: t, To: t}
	for i, name := range s.columns {
		summary.Columns = append(summary.Columns, folder.ColumnSummary{Name: name, Mean: known(row[i])})
	}
	return s.withExtinctions(summary)
}

func (s *summariser) withExtinctions(summary *folder.Summary) *folder.Summary {
	for _, extinction := range s.course.Extinctions() {
		summary.Columns[extinction.Column].ExtinctAt = &extinction.Time
	}
	return summary
}

func known(value float64) *float64 {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return &value
}
