package meanfield

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// subsets returns the sets of variables that may be present at a fixed point, as ones among zeros.
// The small sets come first. Of many variables it tries only a sample.
func (n *network) subsets() (subsets [][]float64) {
	const mostBits, sample = 10, 100
	count := n.size + sample
	if n.size <= mostBits {
		count = 1 << n.size
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range count {
		subset, share := make([]float64, n.size), random.Float64()
		for v := range subset {
			present := i>>v&1 == 1
			if n.size > mostBits {
				present = i == v || i == n.size || i > n.size && random.Float64() < share
			}
			if present {
				subset[v] = 1
			}
		}
		if slices.Contains(subset, 1) && n.at(widenAll(subset)).canBalance() &&
			!slices.ContainsFunc(subsets, func(other []float64) bool { return slices.Equal(other, subset) }) {
			subsets = append(subsets, subset)
		}
	}
	slices.SortStableFunc(subsets, func(a, b []float64) int { return cmp.Compare(floats.Sum(a), floats.Sum(b)) })
	return subsets
}

// mixtures returns the even mixture of each subset, and then random ones: about so many of
// each, but more if the subsets are few, and fewer if they are many.
func (n *network) mixtures(subsets [][]float64, each int) [][]float64 {
	mixtures, random := slices.Clone(subsets), rand.New(rand.NewPCG(1, 2))
	for round := range min(each+8*each/(1+len(subsets)), 1+16000/n.size/(1+len(subsets))) {
		for _, subset := range subsets {
			mixture, spread := make([]float64, n.size), float64(1+round%4)
			for v, present := range subset {
				mixture[v] = present * math.Exp(spread*random.NormFloat64())
			}
			mixtures = append(mixtures, mixture)
		}
	}
	return mixtures
}

// settled returns places that the flow takes the even mixture to, the latest first: each without
// the variables that seem to be dying out, and as it is.
func (n *network) settled() (places [][]float64) {
	const tolerance, mostSteps, dying = 1e-5, 400, 1e-9
	slowest, total := n.rateRange()
	free := *n
	free.symmetries = nil // So that the flow can leave an unstable symmetric point.
	s := newStepper(&free, widenAll(slices.Repeat([]float64{1 / float64(n.size)}, n.size)), 1/total, tolerance)
	s.spare = mostSteps
	for span := 10 / total; span < 1e4/slowest && s.advance(span) == nil; span *= 4 {
		place := floatAll(s.now.variables())
		left := slices.Clone(place)
		for v, x := range left {
			if x < dying {
				left[v] = 0
			}
		}
		places = append(places, place, left)
	}
	slices.Reverse(places)
	return slices.CompactFunc(places, slices.Equal[[]float64])
}
