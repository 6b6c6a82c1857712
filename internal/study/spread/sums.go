package spread

import (
	"math"

	"github.com/lotka-sim/lotka/analysis"
)

// moments are sums over replicas at one time: of those with a count above 0, of their counts, and of
// the squared distances of their counted sites.
type moments struct{ alive, count, squares float64 }

func (m *moments) add(other moments) {
	m.alive, m.count, m.squares = m.alive+other.alive, m.count+other.count, m.squares+other.squares
}

// block holds the sums of some replicas, at each time.
type block struct {
	replicas, ticks int
	moments         []moments
}

// sums is all that is kept of an ensemble.
type sums struct {
	times    []float64
	replicas int
	blocks   [blocks]block
}

func (s *sums) last() int { return len(s.times) - 1 }

func (s *sums) ticks() (n int) {
	for _, b := range s.blocks {
		n += b.ticks
	}
	return n
}

// survivors is the number of replicas with a count above 0 at a time.
func (s *sums) survivors(i int) (n int) {
	for _, b := range s.blocks[:min(blocks, s.replicas)] {
		n += int(b.moments[i].alive)
	}
	return n
}

// observable is a ratio of two sums over replicas.
type observable func(m moments, replicas float64) (above, below float64)

func survival(m moments, replicas float64) (above, below float64)  { return m.alive, replicas }
func meanCount(m moments, replicas float64) (above, below float64) { return m.count, replicas }
func meanR2(m moments, _ float64) (above, below float64)           { return m.squares, m.count }

// estimate returns a function of an observable's values at some times. Those come from the same
// replicas, so the error is the jackknife's over blocks. What is not finite is NaN.
func (s *sums) estimate(o observable, of func(values []float64) float64, at ...int) analysis.Estimate {
	rows := make(analysis.Samples, min(blocks, s.replicas))
	cells, values := make([]float64, 0, 2*len(at)*len(rows)), make([]float64, len(at))
	for b := range rows {
		for _, i := range at {
			above, below := o(s.blocks[b].moments[i], float64(s.blocks[b].replicas))
			cells = append(cells, above, below)
		}
		rows[b] = cells[2*len(at)*b:]
	}
	return rows.Jackknife(func(means []float64) float64 {
		for i := range values {
			values[i] = means[2*i] / means[2*i+1]
		}
		if value := of(values); !math.IsInf(value, 0) {
			return value
		}
		return math.NaN()
	})
}

func (s *sums) mean(o observable, i int) analysis.Estimate {
	return s.estimate(o, func(v []float64) float64 { return v[0] }, i)
}

// slope is that of log o against log t, over the span of samples that ends with sample i.
func (s *sums) slope(o observable, i, span int) analysis.Estimate {
	length := math.Log(s.times[i] / s.times[i-span])
	return s.estimate(o, func(v []float64) float64 { return math.Log(v[1]/v[0]) / length }, i-span, i)
}

// curvature is the slope over the span that ends with sample i, less that over the span before.
func (s *sums) curvature(o observable, i, span int) analysis.Estimate {
	length := math.Log(s.times[i] / s.times[i-span])
	return s.estimate(o, func(v []float64) float64 { return math.Log(v[2]/v[1]*v[0]/v[1]) / length }, i-2*span, i-span, i)
}
