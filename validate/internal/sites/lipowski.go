package sites

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

func lipowski(r string, sides ...int) harness.System {
	return harness.System{Model: "lipowski", Set: set{"r": r}, Shape: sides}
}

func startingAt(s harness.System, prey, predators float64) harness.System {
	s.Start = densities{"prey": prey, "predators": predators}
	return s
}

func withStep(s harness.System, dt float64) harness.System {
	s.Numerics.Dt = dt
	return s
}

func lipowskiCases() []harness.Case {
	return slices.Concat(
		[]harness.Case{
			sameBits(lipowski("0.3", 72, 40, 132)),
			sameBits(lipowski("0.3", 1028, 516)),
			sameBits(lipowski("0.6", 1000004)),
			sameBits(withStep(lipowski("0.5", 32, 32, 32), 1.0/32)),
		},
		lipowskiStatistics(), lipowskiExact(), lipowskiIndependence(),
	)
}

func lipowskiStatistics() []harness.Case {
	return []harness.Case{
		steadyState{
			System:   startingAt(lipowski("0.5", 24, 24, 24), 0.585, 0.84),
			sampling: sampling{burnIn: 100, batch: 100, batches: 90, snapshotEvery: 10},
			density:  tolerance{0.0004, 0.00025}, correlation: tolerance{0.0002, 0.00009}, variance: tolerance{0.02, 0.034},
		}.asCase(),
		steadyState{
			System:   startingAt(lipowski("0.3", 32, 32, 32), 0.516, 0.347),
			sampling: sampling{burnIn: 400, batch: 200, batches: 28, snapshotEvery: 8},
			density:  tolerance{0.001, 0.0006}, correlation: tolerance{0.0003, 0.00043}, variance: tolerance{0.02, 0.033},
			peak: tolerance{0.003, 0.0015},
		}.asCase(),
		steadyState{
			System:   startingAt(lipowski("0.3", 96, 128), 0.547, 0.3),
			sampling: sampling{burnIn: 200, batch: 200, batches: 60, snapshotEvery: 10},
			density:  tolerance{0.0008, 0.00023}, correlation: tolerance{0.0003, 0.00012}, variance: tolerance{0.02, 0.06},
			peak: tolerance{0.01, 0.025},
		}.asCase(),
		steadyState{
			System:   startingAt(lipowski("0.6", 3072), 0.608, 0.479),
			sampling: sampling{burnIn: 600, batch: 600, batches: 70, snapshotEvery: 20},
			density:  tolerance{0.0005, 0.0006}, correlation: tolerance{0.0002, 0.00018}, variance: tolerance{0.02, 0.032},
		}.asCase(),
		relaxation(harness.Relaxation{System: lipowski("0.3", 32, 32, 32), Interval: 1, Samples: 12, Replicas: 130}, tolerance{0.002, 0.0011}),
	}
}

// The 3D cells hold a small cluster that lies across the borders of eight tiles. At r = 0 prey do
// not spread, and at r = 1 vacancies do not, so that the copies of a cell never meet.
func lipowskiExact() []harness.Case {
	cell := lattice.Cube(3, 4)
	return []harness.Case{
		masterCase{
			System: lipowski("0.4", 8), cell: lattice.Shape{8}, start: "3110 2031",
			rates: lipowskiRates(0.4), time: 2, replicas: 64000, bias: 0.002, fixedAttempts: true,
		}.asCase(),
		masterCase{
			System: lipowski("0.4", 3, 2), cell: lattice.Shape{3, 2}, start: "310 021",
			rates: lipowskiRates(0.4), time: 2, replicas: 160000, fixedAttempts: true,
		}.asCase(),
		masterCase{
			System: lipowski("0", 32, 32, 32), cell: cell,
			start: "0000 0200 0000 0000 / 0000 2310 0030 0000 / 0000 0000 0010 0000 / 0000 0000 0000 0000",
			rates: lipowskiRates(0), time: 1, replicas: 400, bias: 0.003,
		}.asCase(),
		masterCase{
			System: withStep(lipowski("1", 32, 32, 32), 1.0/32), cell: cell,
			start: "1111 1111 1111 1111 / 1111 1001 1011 1111 / 1111 1101 1001 1111 / 1111 1111 1111 1111",
			rates: lipowskiRates(1), time: 0.25, replicas: 400, bias: 0.002,
		}.asCase(),
		vacancies(1.0/8, 3200).asCase(),
	}
}

func lipowskiIndependence() []harness.Case {
	nonOscillating := func(side int) harness.System { return startingAt(lipowski("0.5", side, side, side), 0.585, 0.84) }
	run := func(batches int) sampling {
		return sampling{burnIn: 100, batch: 50, batches: batches}
	}
	return []harness.Case{
		noiseScaling{System: nonOscillating(16), sampling: run(160), sides: []int{32}, spread: tolerance{0.02, 0.02}}.asCase(),
		noiseScaling{System: nonOscillating(16), sampling: run(40), sides: []int{64, 128}, spread: tolerance{0.02, 0.04}}.asCase(),
		fullOnly(noiseScaling{System: nonOscillating(16), sampling: run(160), sides: []int{256}, spread: tolerance{0.02, 0.02}}.asCase()),
		tileImprint{
			System: nonOscillating(64), small: lattice.Cube(3, 16),
			sampling: sampling{burnIn: 40, batch: 20, batches: 200, snapshotEvery: 2},
			wave:     tolerance{0.0003, 0.00002}, factorNoise: 0.045,
		}.asCase(),
	}
}
