package sites

import (
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// steadyState compares the checkerboard's steady state with the reference's.
type steadyState struct {
	harness.System
	sampling
	density, correlation tolerance
	// variance and peak are shares of the reference's value. A zero peak means that there is none to find.
	variance, peak tolerance
}

// The checkerboard's time is cheap, so it runs this many times as long as the reference.
const fastLonger = 2

func (s steadyState) run(t *harness.Trial) error {
	observe := func(columns []model.Density) observer { return neighbourCorrelations(s.Shape, columns) }
	slow, err := s.measure(t, s.System, backend.Reference, observe)
	if err != nil {
		return err
	}
	s.batches *= fastLonger
	fast, err := s.measure(t, s.System, t.Fast(), observe)
	if err != nil {
		return err
	}
	for c, column := range slow.columns {
		t.Equal("mean of "+column.Name, slow.mean(slow.series[c]), fast.mean(fast.series[c]), s.density.margin(t))
	}
	for c, column := range slow.columns {
		sites := float64(slow.sites)
		expected := slow.variance(c).Times(sites)
		t.Equal("sites x variance of "+column.Name, expected, fast.variance(c).Times(sites), expected.Value*s.variance.margin(t))
	}
	for c, column := range slow.columns {
		var parts []harness.Comparison
		for axis := range s.Shape {
			i := c*len(s.Shape) + axis
			parts = append(parts, harness.Comparison{
				Label: "xyz"[axis : axis+1], Expected: slow.mean(slow.observed[i]), Measured: fast.mean(fast.observed[i]),
				Margin: s.correlation.margin(t),
			})
		}
		t.EqualAll("neighbour correlation of "+column.Name, parts)
	}
	const highestFrequency = 0.25
	want, expected := slow.spectrum(backend.Reference, highestFrequency)
	got, measured := fast.spectrum(t.Fast(), highestFrequency)
	if s.peak != (tolerance{}) {
		t.Equal("spectral peak", expected, measured, expected.Value*s.peak.margin(t))
	}
	t.Plot(harness.Overlay{Title: "spectrum of " + slow.columns[0].Name, X: "frequency", Y: "power", LogY: true, Curves: []harness.Curve{want, got}})
	return nil
}

// neighbourCorrelations observes ⟨n(x)·n(x + e)⟩ − ⟨n⟩², for each column and then each axis e.
func neighbourCorrelations(shape lattice.Shape, columns []model.Density) observer {
	return func(states []uint8) []float64 {
		values, stride := make([]float64, len(columns)*len(shape)), 1
		for axis, side := range shape {
			pairs := countPairs(states, stride, stride*side)
			for c, column := range columns {
				var one, both float64
				for _, a := range column.States {
					for _, count := range pairs[a] {
						one += float64(count) / float64(len(states))
					}
					for _, b := range column.States {
						both += float64(pairs[a][b]) / float64(len(states))
					}
				}
				values[c*len(shape)+axis] = both - one*one
			}
			stride *= side
		}
		return values
	}
}

// countPairs counts the states of each site and of the one a stride on, wrapping within each period.
func countPairs(states []uint8, stride, period int) (pairs [model.MaxStates][model.MaxStates]int) {
	for ; len(states) > 0; states = states[period:] {
		for i, next := range states[stride:period] {
			pairs[states[i]][next]++
		}
		for i, next := range states[:stride] {
			pairs[states[period-stride+i]][next]++
		}
	}
	return pairs
}
