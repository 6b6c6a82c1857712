package analyze

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

// addWavelength takes a field's shells of the structure factor.
func (a *analyser) addWavelength(name string, q []float64, structure []analysis.Estimate, modes []int) {
	s, _ := tables.Split(structure)
	peak := peakWaveNumber(q, s, modes)
	if math.IsNaN(peak) {
		a.remarks.Add(name, "no wavelength, as the structure factor has no clear peak at waves that fit twice into the lattice")
	}
	a.summary.Add("peak_wave_number", name, peak, math.NaN())
	a.summary.Add("wavelength", name, 2*math.Pi/peak, math.NaN())
}

// peakWaveNumber returns the mean q of the modes within a third of the highest shell's, weighted by S. It is NaN unless
// those stand out from the much longer waves and from the much shorter ones, which noise and a plain decay of S do not.
func peakWaveNumber(q, s []float64, modes []int) float64 {
	const contrast = 4
	if len(q) == 0 {
		return math.NaN()
	}
	// band returns the mean S and the weighted mean q of the modes from low to high, or NaN if there are none.
	band := func(low, high float64) (level, centre float64) {
		var count, power, moment float64
		for n := range q {
			if weight := float64(modes[n]); q[n] >= low && q[n] <= high {
				count, power, moment = count+weight, power+weight*s[n], moment+weight*s[n]*q[n]
			}
		}
		return power / count, moment / power
	}
	top := q[floats.MaxIdx(s)]
	level, centre := band(top*2/3, top*4/3)
	// Half would miss the first shell from the second, as its diagonal modes make it longer.
	longer, _ := band(0, 0.6*top)
	shorter, _ := band(2*top, slices.Max(q))
	if !(level > contrast*longer) || level < contrast*shorter {
		return math.NaN()
	}
	return centre
}
