package analyze

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

// mostSlabs is the number of parts of a state whose scatter gives errors.
const mostSlabs = 16

// thickness is the number of correlation lengths, or times, that make a part independent of the next.
const thickness = 4

// spansOfTime joins the rows of states into spans that are independent, or returns nil if there would be too few.
func spansOfTime(states analysis.Samples, times []float64, slowest float64) analysis.Samples {
	const fewest = 8
	if len(states) < fewest || times[len(states)-1]-times[0] < fewest*thickness*slowest {
		return nil
	}
	return BlockAverages(states, 2*fewest)
}

// BlockAverages joins neighbouring rows into at most count, which depend less on each other.
func BlockAverages(rows analysis.Samples, count int) analysis.Samples {
	joined := make(analysis.Samples, min(count, len(rows)))
	for i := range joined {
		joined[i], _ = tables.Split(rows[len(rows)*i/len(joined) : len(rows)*(i+1)/len(joined)].Mean())
	}
	return joined
}

// commonMeanOffsets returns what each state's correlation gains when the mean over all states is
// subtracted in place of its own. On a small lattice that is a large part of the whole.
func commonMeanOffsets(a, b []float64) []float64 {
	offsets, n := make([]float64, len(a)), float64(len(a))
	meanA, meanB := stat.Mean(a, nil), stat.Mean(b, nil)
	for i := range offsets {
		offsets[i] = (a[i] - meanA) * (b[i] - meanB) * n / max(1, n-1)
	}
	return offsets
}

// correlation returns C(r) of a pair and its decay length, and the reason if they lack errors. Those
// come from slabs that are thick against that length, or from spans of time that are long against
// the slowest correlation time, whichever give more.
func (s *space) correlation(pair int, shape lattice.Shape, slowest float64) (curve []analysis.Estimate, length analysis.Estimate, doubt string) {
	const fewestParts, lengthsInSide = 4, 8
	states := s.correlations[pair]
	byState, bySlab := make(analysis.Samples, len(states)), make(analysis.Samples, len(states[0]))
	for slab := range bySlab {
		bySlab[slab] = make([]float64, len(states[0][0]))
	}
	for i, offset := range commonMeanOffsets(s.means[s.pairs[pair][0]], s.means[s.pairs[pair][1]]) {
		byState[i], _ = tables.Split(states[i].Mean())
		floats.AddConst(offset, byState[i])
		for slab, row := range states[i] {
			floats.AddScaled(bySlab[slab], 1/float64(len(states)), row)
			floats.AddConst(offset/float64(len(states)), bySlab[slab])
		}
	}

	curve, length = bySlab.Mean(), analysis.DecayLength(bySlab)
	reach := 0.5
	if length.Value > reach {
		reach = length.Value
	}
	var chosen analysis.Samples
	if slabs := int(float64(shape[len(shape)-1]) / (thickness * reach)); slabs >= fewestParts {
		chosen = BlockAverages(bySlab, dividing(len(bySlab), slabs))
	}
	if inTime := spansOfTime(byState, s.times, slowest); inTime != nil && (chosen == nil || noiseOf(inTime) > noiseOf(chosen)) {
		chosen = inTime
	}
	if chosen == nil {
		for r := range curve {
			curve[r].Error = math.NaN()
		}
		length.Error = math.NaN()
		doubt = "no errors for the correlation, as the lattice is too small and the states are too few or too close; use a larger --size, or a longer --time with --snapshot-every"
	} else {
		for r, point := range chosen.Mean() {
			curve[r].Error = tables.Widened(point, len(chosen)).Error
		}
		// The same few parts also choose the range of the fit, which its jackknife leaves out.
		length = tables.Widened(analysis.DecayLength(chosen), len(chosen))
		length.Error *= 1 + 2.5/float64(len(chosen))
	}
	switch {
	case !(length.Value > 0) || math.IsInf(length.Value, 0):
		return curve, tables.Unknown(), "no correlation_length, as the correlation shows no decay above the noise"
	case lengthsInSide*length.Value > float64(slices.Min(shape)):
		length.Error = math.NaN()
		return curve, length, "no error for correlation_length, as it is not small against the lattice, which distorts it; use a larger --size"
	default:
		return curve, length, doubt
	}
}

// dividing returns the most equal parts of all that are no more than wanted.
func dividing(all, wanted int) int {
	for wanted = min(wanted, all); all%wanted != 0; {
		wanted--
	}
	return wanted
}

func noiseOf(rows analysis.Samples) float64 {
	_, errors := tables.Split(rows.Mean())
	return floats.Sum(errors)
}

func (a *analyser) addCorrelations(s *space, when string) {
	spacing, distance := a.world.Spacing(), "distance r"
	if spacing != 1 {
		distance += " (units of length)"
	}
	linear, logarithmic := figure.Plot{XLabel: distance, YLabel: "C(r)"}, figure.Plot{XLabel: distance, YLabel: "|C(r)|", LogY: true}
	table := tables.New("a", "b", "r", "correlation", "correlation_error")
	for i, pair := range s.pairs {
		first, second := s.densities[pair[0]].Name, s.densities[pair[1]].Name
		name := first
		if first != second {
			name += "-" + second
		}
		curve, length, doubt := s.correlation(i, a.record.Size, a.slowest)
		if !a.kindsDiffer() {
			a.remarks.Add(name, doubt)
			a.summary.Add("correlation_length", name, tables.Scaled(length, spacing))
		}
		sizes := slices.Clone(curve)
		for r, value := range curve {
			table.Add(first, second, float64(r)*spacing, value)
			if sizes[r].Value = math.Abs(value.Value); sizes[r].Value < 2*value.Error {
				sizes[r] = tables.Unknown()
			}
		}
		if distances := tables.Sequence(0, spacing, len(curve)); i < 8 {
			linear.Curves = append(linear.Curves, tables.Curve(name, figure.LinePoints, distances, curve))
			logarithmic.Curves = append(logarithmic.Curves, tables.Curve(name, figure.LinePoints, distances, sizes))
		}
	}
	a.add("correlation", when, table, linear, logarithmic)
}
