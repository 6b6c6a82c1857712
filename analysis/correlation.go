package analysis

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Correlation returns C(r) = ⟨δa(x) δb(x + r)⟩ for r from 0 to maxDistance along the axes, where δ
// subtracts a field's own mean. Each r is averaged over the axes that are at least 2r long, and the
// curve ends where none is. Pass one field twice for its autocorrelation.
//
// The rows come from up to 16 slabs of the lattice, which are independent if they are thicker than
// the correlation length. Rows from several snapshots may be joined with append.
func Correlation(a, b Field, maxDistance int) (Samples, error) {
	const mostSlabs = 16
	for _, field := range []Field{a, b} {
		if err := field.check(); err != nil {
			return nil, err
		}
	}
	if !slices.Equal(a.Sides, b.Sides) || maxDistance < 0 {
		return nil, fmt.Errorf("a correlation needs equal sides and a distance from 0 up, not %v, %v and %d", a.Sides, b.Sides, maxDistance)
	}
	distances := min(maxDistance, slices.Max(a.Sides)/2) + 1
	pairs := pairSums{a.Sides, centred(a.Values), centred(b.Values)}
	sites := len(a.Values)
	samples := make(Samples, min(mostSlabs, sites))
	for slab := range samples {
		samples[slab] = make([]float64, distances)
		pairs.add(samples[slab], sites*slab/len(samples), sites*(slab+1)/len(samples))
		floats.Scale(float64(len(samples))/float64(sites), samples[slab])
	}
	return samples, nil
}

type pairSums struct {
	sides []int
	a, b  []float64
}

// add sums a(x) b(x + r) over the sites x from first to end, in pieces that stay in the cache.
func (p pairSums) add(sums []float64, first, end int) {
	const piece = 4096
	for ; first < end; first += piece {
		for r := range sums {
			sum, axes, stride := 0.0, 0, 1
			for _, side := range p.sides {
				if 2*r <= side {
					sum += p.shifted(first, min(first+piece, end), r*stride, side*stride)
					axes++
				}
				stride *= side
			}
			sums[r] += sum / float64(axes)
		}
	}
}

// shifted sums a[i]·b[i + shift], where the second index wraps round within each block of period values.
func (p pairSums) shifted(first, end, shift, period int) (sum float64) {
	for first < end {
		here := first % period
		there := (here + shift) % period
		count := min(end-first, period-max(here, there))
		sum += floats.Dot(p.a[first:][:count], p.b[first-here+there:][:count])
		first += count
	}
	return sum
}

// DecayLength fits exp(−r/ξ) to the tail of a correlation and returns ξ, in units of the curve's
// spacing. The tail runs from the largest |C(r)| with r ≥ 1 for as long as C keeps its sign, stays
// three errors away from zero and stays above a fiftieth of that value. With less than two such
// points the result is NaN.
func DecayLength(correlation Samples) Estimate {
	curve := correlation.Mean()
	if len(curve) < 3 {
		return unknown()
	}
	top := 1
	for r := 2; r < len(curve); r++ {
		if math.Abs(curve[r].Value) > math.Abs(curve[top].Value) {
			top = r
		}
	}
	var distances, sigma []float64
	for r := top; r < len(curve); r++ {
		fraction := curve[r].Value / curve[top].Value
		if !(fraction > 0.02) || math.Abs(curve[r].Value) < 3*curve[r].Error {
			break
		}
		// The error of C is about the same at all distances, so that of ln C grows as 1/C.
		distances, sigma = append(distances, float64(r)), append(sigma, 1/fraction)
	}
	return correlation.Jackknife(func(mean []float64) float64 {
		tail := floats.ScaleTo(make([]float64, len(distances)), 1/curve[top].Value, mean[top:][:len(distances)])
		line, err := FitLine(distances, logarithms(tail), sigma)
		if err != nil {
			return math.NaN()
		}
		return -1 / line.Slope.Value
	})
}
