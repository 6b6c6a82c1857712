package analysis

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// DecayLength fits exp(−r/ξ) to the tail of a correlation and returns ξ, in units of the curve's
// spacing. The tail runs from the largest |C(r)| with r ≥ 1 for as long as C keeps its sign, stays
// three errors away from zero and stays above a fiftieth of that value. With less than two such
// points the result is NaN.
//
// A curve that levels off at a value other than zero is measured from that value. It does so when
// the lattice oscillates as a whole, and when a small lattice's own mean has been subtracted.
func DecayLength(correlation Samples) Estimate {
	const fewestPoints, lengthsToLevel = 3, 4
	width := correlation.width()
	if width < fewestPoints {
		return unknown()
	}
	far := width - width/3
	levelled := make(Samples, len(correlation))
	for i, row := range correlation {
		levelled[i] = append([]float64(nil), row[:width]...)
		floats.AddConst(-stat.Mean(row[far:width], nil), levelled[i])
	}
	tail := tailOf(levelled.Mean())
	length := correlation.Jackknife(func(curve []float64) float64 { length, _ := tail.fitWithLevel(curve, far); return length })
	level := correlation.Jackknife(func(curve []float64) float64 { _, level := tail.fitWithLevel(curve, far); return level })
	if length.Value > 0 && lengthsToLevel*length.Value <= float64(far) && math.Abs(level.Value) > 3*level.Error {
		return length
	}
	tail = tailOf(correlation.Mean())
	return correlation.Jackknife(func(curve []float64) float64 { return -1 / tail.fit(curve, 0).Slope.Value })
}

// tail is the part of a curve that is fitted.
type tail struct {
	first int
	top   float64
	// sigma holds the error of each point's logarithm, up to a factor.
	distances, sigma []float64
}

func tailOf(curve []Estimate) tail {
	t := tail{first: 1}
	for r := 2; r < len(curve); r++ {
		if math.Abs(curve[r].Value) > math.Abs(curve[t.first].Value) {
			t.first = r
		}
	}
	t.top = curve[t.first].Value
	for r := t.first; r < len(curve); r++ {
		fraction := curve[r].Value / t.top
		if !(fraction > 0.02) || math.Abs(curve[r].Value) < 3*curve[r].Error {
			break
		}
		// The error of C is about the same at all distances, so that of ln C grows as 1/C.
		t.distances, t.sigma = append(t.distances, float64(r)), append(t.sigma, 1/fraction)
	}
	return t
}

// fit returns the line through ln((C − level)/top).
func (t tail) fit(curve []float64, level float64) Line {
	logs := make([]float64, len(t.distances))
	for i := range logs {
		logs[i] = math.Log((curve[t.first+i] - level) / t.top)
	}
	line, err := FitLine(t.distances, logs, t.sigma)
	if err != nil {
		return Line{Intercept: unknown(), Slope: unknown()}
	}
	return line
}

// fitWithLevel takes the level from the points from far on, less what is left there of the exponential.
func (t tail) fitWithLevel(curve []float64, far int) (length, level float64) {
	const rounds = 6
	seen := stat.Mean(curve[far:], nil)
	level = seen
	for range rounds {
		line := t.fit(curve, level)
		length, level = -1/line.Slope.Value, seen
		for r := far; r < len(curve); r++ {
			level -= t.top * math.Exp(line.At(float64(r)).Value) / float64(len(curve)-far)
		}
	}
	return length, level
}
