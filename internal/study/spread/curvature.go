package spread

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/lotka-sim/lotka/analysis"
)

// A search samples twice in each doubling of time, and fits the curvature over seven doublings.
const (
	doubling  = 2
	fitLength = 7 * doubling
)

// fittedCurvature is c in the fit of a + c·log t + b/t to the local slopes of log count, over the
// samples that end with i. The term in 1/t takes up the start, which shifts the origin of time
// whatever the exponents are. Local slopes are nearly independent, as the counts themselves are not.
//
// Early slopes weigh as much as late ones and cost far less, so they come from many more replicas that end early.
func (p *probe) fittedCurvature(i int) analysis.Estimate {
	weights, first := curvatureWeights(), i-fitLength
	split := min(p.early.last(), i) - first
	early, late := p.early.weightedSteps(first, weights[:split]), p.weightedSteps(first+split, weights[split:])
	return analysis.Estimate{Value: early.Value + late.Value, Error: math.Hypot(early.Error, late.Error)}
}

// weightedSteps sums the steps of log count from a sample on, each times its weight.
func (s *sums) weightedSteps(first int, weights []float64) analysis.Estimate {
	at := make([]int, len(weights)+1)
	for k := range at {
		at[k] = first + k
	}
	return s.estimate(meanCount, func(counts []float64) (sum float64) {
		for k, weight := range weights {
			sum += weight * math.Log(counts[k+1]/counts[k])
		}
		return sum
	}, at...)
}

// curvatureWeights are those of least squares, for the steps of log count: the part of log t that
// is orthogonal to 1 and to 1/t.
func curvatureWeights() []float64 {
	const step = math.Ln2 / doubling
	logs, inverses := make([]float64, fitLength), make([]float64, fitLength)
	for k := range logs {
		logs[k] = step * float64(k)
		inverses[k] = math.Exp(-logs[k])
	}
	floats.AddConst(-floats.Sum(logs)/fitLength, logs)
	floats.AddConst(-floats.Sum(inverses)/fitLength, inverses)
	floats.AddScaled(logs, -floats.Dot(logs, inverses)/floats.Dot(inverses, inverses), inverses)
	floats.Scale(1/(step*floats.Dot(logs, logs)), logs)
	return logs
}
