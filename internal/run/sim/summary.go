package sim

import (
	"math"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/folder"
)

const (
	// mostBlocks bounds a summary's memory. Beyond it, neighbouring blocks of rows are joined.
	mostBlocks = 1 << 14
	// fewestRows are needed for an error bar.
	fewestRows = 10
)

// moments holds the mean of some values and the sum of their squared deviations from it.
type moments struct{ count, mean, squares float64 }

func (m moments) join(other moments) moments {
	count, gap := m.count+other.count, other.mean-m.mean
	return moments{count, m.mean + gap*(other.count/count), m.squares + other.squares + gap*gap*m.count*(other.count/count)}
}

// summariser gathers time averages in memory that does not grow with the number of rows.
type summariser struct {
	columns []string
	// isPopulation marks the columns that can die out.
	isPopulation []bool
	// zeroSince is the time from which a column has been 0, or NaN.
	zeroSince []float64
	// blocks is indexed by column first, and starts holds each block's first time.
	blocks          [][]moments
	starts          []float64
	blockRows, rows int
	last            float64
}

func newSummariser(rules model.Rules, array lattice.Array) *summariser {
	s := &summariser{columns: rules.Columns(), blockRows: 1}
	_, isSites := rules.(model.SiteRules)
	for i, name := range s.columns {
		s.isPopulation = append(s.isPopulation, isSites && !figure.IsVacancy(name) || !isSites && i < array.Layers)
		s.zeroSince, s.blocks = append(s.zeroSince, math.NaN()), append(s.blocks, nil)
	}
	return s
}

func (s *summariser) add(t float64, row []float64) {
	if s.rows == mostBlocks*s.blockRows {
		s.halve()
	}
	block := s.rows / s.blockRows
	if block == len(s.starts) {
		s.starts = append(s.starts, t)
	}
	for i, value := range row {
		if block == len(s.blocks[i]) {
			s.blocks[i] = append(s.blocks[i], moments{})
		}
		s.blocks[i][block] = s.blocks[i][block].join(moments{1, value, 0})
		if value != 0 {
			s.zeroSince[i] = math.NaN()
		} else if math.IsNaN(s.zeroSince[i]) {
			s.zeroSince[i] = t
		}
	}
	s.rows, s.last = s.rows+1, t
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
		s.starts[k] = s.starts[2*k]
	}
	s.starts, s.blockRows = s.starts[:half], 2*s.blockRows
}

// summary averages what is left when the longest burn-in of the columns is cut off.
func (s *summariser) summary() *folder.Summary {
	if s.rows == 0 {
		return nil
	}
	whole, cut := s.rows/s.blockRows, 0
	means := make([][]float64, len(s.columns))
	for i, blocks := range s.blocks {
		for _, block := range blocks[:whole] {
			means[i] = append(means[i], block.mean)
		}
		cut = max(cut, analysis.BurnIn(means[i]))
	}
	enough := whole-cut >= fewestRows
	summary := &folder.Summary{From: s.starts[cut], To: s.last, Settled: enough && cut < whole*9/20}
	for i, name := range s.columns {
		var all moments
		for _, block := range s.blocks[i][cut:] {
			all = all.join(block)
		}
		column := folder.ColumnSummary{Name: name, Mean: known(all.mean), StdDev: known(math.Sqrt(all.squares / (all.count - 1)))}
		if enough {
			column.Error = known(analysis.Mean(means[i][cut:]).Error)
		}
		if s.isPopulation[i] {
			column.ExtinctAt = known(s.zeroSince[i])
		}
		summary.Columns = append(summary.Columns, column)
	}
	return summary
}

func known(value float64) *float64 {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return &value
}
