package sites

import (
	"math"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// recorded is a steady state as a separate serial program measured it: time
// averages after the first tenth of the run, with errors from 24 batches.
type recorded struct {
	model     string
	set       set
	dim, side int
	time      int
	// means has a value and its error for each column. deviation is that of the first column in time.
	means     [][2]float64
	deviation [2]float64
	// peak is the frequency of the spectrum's peak, where there is a clear one.
	peak float64
}

const recordedBatches = 24

func recordedStates() []recorded {
	type means = [][2]float64
	type sd = [2]float64
	return []recorded{
		{"lipowski", set{"r": "0.55"}, 1, 65536, 10000, means{{0.60973, 0.00031}, {0.33350, 0.00027}}, sd{0.00515, 0.00016}, 0},
		{"lipowski", set{"r": "0.6"}, 1, 65536, 8000, means{{0.60820, 0.00016}, {0.47936, 0.00027}}, sd{0.00392, 0.00011}, 0},
		{"lipowski", set{"r": "0.3"}, 2, 256, 12000, means{{0.54745, 0.00009}, {0.29985, 0.00006}}, sd{0.00703, 0.00013}, 0.0367},
		{"lipowski", set{"r": "0.5"}, 2, 256, 8000, means{{0.55746, 0.00006}, {0.70464, 0.00010}}, sd{0.00420, 0.00005}, 0.0507},
		{"lipowski", set{"r": "0.3"}, 3, 30, 30000, means{{0.51635, 0.00017}, {0.34620, 0.00032}}, sd{0.15321, 0.00092}, 0.0503},
		{"lipowski", set{"r": "0.1"}, 3, 64, 12000, means{{0.75712, 0.00006}, {0.10814, 0.00002}}, sd{0.00306, 0.00007}, 0.0287},
		{"lipowski", set{"r": "0.3"}, 3, 64, 12000, means{{0.51596, 0.00034}, {0.34743, 0.00037}}, sd{0.13462, 0.00120}, 0.0501},
		{"lipowski", set{"r": "0.5"}, 3, 64, 8000, means{{0.58514, 0.00006}, {0.83968, 0.00005}}, sd{0.00211, 0.00002}, 0},
		{"antal-droz", lambdas("1", "5"), 2, 256, 4000, means{{0.53687, 0.00013}, {0.18926, 0.00006}}, sd{0.00461, 0.00008}, 0},
		{"antal-droz", lambdas("0.5", "5"), 2, 256, 4000, means{{0.57346, 0.00043}, {0.06682, 0.00008}}, sd{0.01328, 0.00051}, 0.0373},
		{"antal-droz", lambdas("5", "3"), 2, 256, 2000, means{{0.88869, 0.00004}, {0.47014, 0.00009}}, sd{0.00136, 0.00002}, 0},
		{"antal-droz", lambdas("2", "100"), 2, 200, 600, means{{0.39013, 0.00040}, {0.37867, 0.00041}}, sd{0.00395, 0.00026}, 0},
		{"satulovsky-tome", lambdas("2", "4"), 2, 256, 3000, means{{0.46424, 0.00023}, {0.16618, 0.00008}}, sd{0.00752, 0.00017}, 0},
		{"contact", set{"lambda": "4"}, 1, 65536, 4000, means{{0.60434, 0.00015}}, sd{0.00324, 0.00007}, 0},
		{"contact", set{"lambda": "2"}, 2, 256, 6000, means{{0.35318, 0.00015}}, sd{0.00375, 0.00007}, 0},
		{"contact", set{"lambda": "1.6"}, 3, 32, 10000, means{{0.25925, 0.00013}}, sd{0.00515, 0.00007}, 0},
	}
}

func recordedCases() (cases []harness.Case) {
	for _, r := range recordedStates() {
		system := harness.System{Model: r.model, Set: r.set, Shape: lattice.Cube(r.dim, r.side)}
		run := func(t *harness.Trial) error { return r.run(t, system) }
		seconds := 30e-9 * float64(system.Shape.Sites()*r.time*r.lengths())
		cases = append(cases, fullOnly(newCase("recorded values", system, seconds, run)))
	}
	return cases
}

// lengths is how many times the recorded run is repeated. A broad peak needs more than one.
func (r recorded) lengths() int {
	switch {
	case r.peak == 0 || r.isSharp():
		return 1
	case r.dim == 2:
		return 6
	default:
		return 2
	}
}

// isSharp reports whether the lattice oscillates as a whole, which a large σ shows.
func (r recorded) isSharp() bool { return r.deviation[0] > 0.1 }

// run repeats the recorded run, so the difference has up to √2 times the recorded error.
func (r recorded) run(t *harness.Trial, system harness.System) error {
	// The recorded peaks have no errors, and most are broad.
	const scheduleBias, broadPeak, sharpPeak = 0.001, 0.2, 0.02
	s := sampling{burnIn: r.time / 10, batch: r.time * 9 / 10 / recordedBatches, batches: recordedBatches * r.lengths()}
	// A crash from the default start would end the run near the transition.
	if r.model == "lipowski" {
		system.Start = densities{"prey": r.means[0][0], "predators": r.means[1][0]}
	}
	for _, name := range []backend.Name{backend.Reference, t.Fast()} {
		bias := 0.0
		if name != backend.Reference {
			if bias = scheduleBias; !canTile(system.Shape) {
				continue
			}
		}
		run, err := s.measure(t, system, name, nil)
		if err != nil {
			return err
		}
		compare := func(what string, known [2]float64, measured harness.Estimate, bias float64) {
			expected := harness.Estimate{Value: known[0], Error: known[1], Freedom: recordedBatches - 1}
			t.Equal(string(name)+": "+what, expected, measured, tolerance{bias, math.Sqrt2 * known[1]}.margin(t))
		}
		for c, column := range run.columns {
			compare("mean of "+column.Name, r.means[c], run.mean(run.series[c]), bias)
		}
		// The bias of the means would exceed most deviations, so here it shrinks with them.
		compare("sd of "+run.columns[0].Name, r.deviation, run.deviation(0), min(bias, 0.02*r.deviation[0]))
		if share := broadPeak; r.peak > 0 {
			if r.isSharp() {
				share = sharpPeak
			}
			_, peak := run.spectrum(name, 0)
			t.Equal(string(name)+": spectral peak", harness.Exact(r.peak), peak, share*r.peak)
		}
	}
	return nil
}
