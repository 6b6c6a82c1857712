package analysis

import (
	"fmt"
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
