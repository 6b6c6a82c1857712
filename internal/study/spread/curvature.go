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
func (s *sums) fittedCurvature(i int) analysis.Estimate {
	weights, at := curvatureWeights(), make([]int, fitLength+1)
	for k := range at {
		at[k] = i - fitLength + k
	}
	return s.estimate(meanCount, func(counts []float64) (c float64) {
		for k, weight := range weights {
			c += weight * math.Log(counts[k+1]/counts[k])
		}
		return c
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
