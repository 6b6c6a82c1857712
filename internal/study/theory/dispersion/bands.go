package dispersion

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lotka-sim/lotka/internal/study/theory/kinetics"
)

// Instability says which waves grow.
type Instability string

// Only Turing and Oscillating choose a wavelength in a state that would last without diffusion.
const (
	None        Instability = "none"
	Turing      Instability = "Turing"
	Oscillating Instability = "wave"
	Uniform     Instability = "unstable at k = 0"
	Shortest    Instability = "shortest waves"
	Unbounded   Instability = "unbounded"
	// Unknown is for a point at which the equations have no derivative.
	Unknown Instability = "unknown"
)

// Band is a range of wave numbers that grow. High, and the fastest wave's K and Growth, may be infinite.
type Band struct {
	Instability Instability
	Low, High   float64
	Fastest     Wave
}

// Bands returns them from long waves to short. If no wave grows it returns one without ends, with the least damped wave.
func (r Relation) Bands() (bands []Band) {
	nan := math.NaN()
	if sum := mat.Sum(r.Jacobian) + mat.Sum(r.Diffusion); math.IsNaN(sum) || math.IsInf(sum, 0) {
		return []Band{{Unknown, nan, nan, Wave{nan, nan, nan}}}
	}
	waves := r.survey()
	for first := 0; first < len(waves); first++ {
		if !(waves[first].Growth > 0) {
			continue
		}
		band, end := Band{High: math.Inf(1)}, first
		for end < len(waves) && waves[end].Growth > 0 {
			end++
		}
		// After a neutral k = 0, the growth of the longest waves may be lost in rounding.
		if slices.ContainsFunc(waves[:first], func(w Wave) bool { return w.Growth != 0 }) {
			band.Low = r.edge(waves[first].K, waves[first-1].K)
		}
		if end < len(waves) {
			band.High = r.edge(waves[end-1].K, waves[end].K)
		}
		band.Fastest = r.fastest(waves[first:end], end == len(waves))
		band.Instability = classify(band.Fastest, waves[0])
		bands, first = append(bands, band), end
	}
	if bands == nil {
		return []Band{{None, nan, nan, r.fastest(waves, true)}}
	}
	return bands
}

func classify(fastest, uniform Wave) Instability {
	switch {
	case math.IsInf(fastest.Growth, 1):
		return Unbounded
	case uniform.Growth > 0:
		return Uniform
	case math.IsInf(fastest.K, 1):
		return Shortest
	case fastest.Frequency > 0:
		return Oscillating
	default:
		return Turing
	}
}

// outgrows reports whether a wave is faster than another by more than rounding.
func (w Wave) outgrows(other Wave) bool { return w.Growth-other.Growth > 1e-12*math.Abs(other.Growth) }

// fastest prefers the longest of equal waves. If the waves are open, they reach far enough to show the limit of short ones.
func (r Relation) fastest(waves []Wave, open bool) Wave {
	best, last := waves[0], waves[len(waves)-1]
	for _, wave := range waves {
		if wave.Growth > best.Growth && (best.K > 0 || wave.outgrows(best)) {
			best = wave
		}
	}
	// So far out, rounding may have put the best of a level curve a little before its end.
	if !open || best.K == 0 || best.Growth-last.Growth > 1e-7*math.Abs(last.Growth) {
		return best
	}
	before := r.At(last.K / 10)
	if before.Growth > 0 && last.Growth > 1.5*before.Growth {
		return Wave{math.Inf(1), math.Inf(1), math.NaN()}
	}
	// What is left to gain falls as 1/k².
	return Wave{math.Inf(1), last.Growth + (last.Growth-before.Growth)/99, math.NaN()}
}

// survey returns waves from k = 0 to far beyond all scales of the matrices, with the top of every hump among them.
func (r Relation) survey() []Wave {
	const perDecade, margin = 24, 1e3
	slowest, fastest := scales(r.Jacobian)
	weakest, strongest := scales(r.Diffusion)
	low, high := math.Sqrt(slowest)/math.Sqrt(strongest)/margin, math.Sqrt(fastest)/math.Sqrt(weakest)*margin
	ks := floats.LogSpan(make([]float64, int(perDecade*math.Log10(high/low))), low, high)
	// A band may be narrower than that grid, but a stationary one lies between two crossings.
	crossings := r.crossings()
	for i := 1; i < len(crossings); i++ {
		if middle := (crossings[i-1] + crossings[i]) / 2; middle > low && middle < high {
			ks = append(ks, middle)
		}
	}
	slices.Sort(ks)
	waves := []Wave{r.At(0)}
	for _, k := range slices.Compact(ks) {
		waves = append(waves, r.At(k))
	}
	for i := len(waves) - 2; i > 0; i-- {
		if before, after := waves[i-1], waves[i+1]; waves[i].outgrows(before) && !after.outgrows(waves[i]) {
			waves = append(waves, r.top(before.K, waves[i], after.K))
		}
	}
	slices.SortFunc(waves, func(a, b Wave) int { return cmp.Compare(a.K, b.K) })
	return waves
}

// crossings returns the wave numbers at which det(J − k²D) = 0, in order. For any shift s, each 1/(k² − s) is an
// eigenvalue of (J − sD)⁻¹D.
func (r Relation) crossings() (ks []float64) {
	shift := math.Phi * r.Scale() * r.Scale()
	var shifted, ratio mat.Dense
	shifted.Scale(-shift, r.Diffusion)
	shifted.Add(&shifted, r.Jacobian)
	if ratio.Solve(&shifted, r.Diffusion) != nil {
		return nil
	}
	for _, z := range kinetics.Spectrum(&ratio) {
		if square := shift + real(1/z); cmplx.Abs(z) > 0 && square > 0 {
			ks = append(ks, math.Sqrt(square))
		}
	}
	slices.Sort(ks)
	return ks
}

// top climbs a hump by golden sections, from a wave that is faster than those at both ends.
func (r Relation) top(low float64, best Wave, high float64) Wave {
	for i := 0; i < 60 && high-low > 1e-9*high; i++ {
		far := low
		if high-best.K > best.K-low {
			far = high
		}
		worse := r.At(best.K + (2-math.Phi)*(far-best.K))
		if worse.Growth > best.Growth {
			best, worse = worse, best
		}
		if worse.K < best.K {
			low = worse.K
		} else {
			high = worse.K
		}
	}
	return best
}

// edge bisects between a wave number that grows and one that does not.
func (r Relation) edge(inside, outside float64) float64 {
	for range 45 {
		if middle := (inside + outside) / 2; r.At(middle).Growth > 0 {
			inside = middle
		} else {
			outside = middle
		}
	}
	return inside
}
