package sites

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

func lambdas(a, b string) set { return set{"lambda_a": a, "lambda_b": b} }

// onTiny is a masterCase whose system is its own cell.
func onTiny(system harness.System, start string, rule rates) harness.Case {
	e := masterCase{System: system, cell: system.Shape, start: start, rates: rule, time: 1, replicas: 25600, bias: 0.002}
	if !canTile(system.Shape) {
		e.replicas *= 4 // The reference alone is cheap.
	}
	return e.asCase()
}

// cycleCases hold a three-state model to its paper's rates: every back end in 1D, and the
// reference in 2D and 3D, where a lattice that can be tiled has too many states.
func cycleCases(name string, twosBreed bool) []harness.Case {
	on := func(sides ...int) harness.System {
		return harness.System{Model: name, Set: lambdas("1.3", "2"), Shape: sides}
	}
	rule := cycleRates(1.3, 2, twosBreed)
	return []harness.Case{onTiny(on(8), "2110 2010", rule), onTiny(on(3, 3), "210 011 020", rule), onTiny(on(2, 2, 2), "21 01 / 00 12", rule)}
}

func antalDrozCases() []harness.Case {
	on := func(a, b string, sides ...int) harness.System {
		return harness.System{Model: "antal-droz", Set: lambdas(a, b), Shape: sides}
	}
	return append([]harness.Case{
		sameBits(on("1", "5", 516, 1028)),
		sameBits(on("1", "5", 36, 20)),
		steadyState{
			System:   on("1", "5", 64, 64),
			sampling: sampling{burnIn: 100, batch: 100, batches: 50, snapshotEvery: 4},
			density:  tolerance{0.0005, 0.0005}, correlation: tolerance{0.0003, 0.00017}, variance: tolerance{0.02, 0.05},
		}.asCase(),
		steadyState{
			System:   on("2", "100", 40, 40),
			sampling: sampling{burnIn: 30, batch: 30, batches: 40, snapshotEvery: 1},
			density:  tolerance{0.0005, 0.0017}, correlation: tolerance{0.0003, 0.00028}, variance: tolerance{0.02, 0.075},
		}.asCase(),
		relaxation(harness.Relaxation{System: on("1", "5", 128, 128), Interval: 1, Samples: 10, Replicas: 60}, tolerance{0.001, 0.0013}),
	}, cycleCases("antal-droz", true)...)
}

func satulovskyTomeCases() []harness.Case {
	on := func(sides ...int) harness.System {
		return harness.System{Model: "satulovsky-tome", Set: lambdas("2", "4"), Shape: sides}
	}
	return append([]harness.Case{
		sameBits(on(72, 40, 132)),
		steadyState{
			System:   on(64, 64),
			sampling: sampling{burnIn: 100, batch: 100, batches: 50, snapshotEvery: 4},
			density:  tolerance{0.0005, 0.0008}, correlation: tolerance{0.0003, 0.00024}, variance: tolerance{0.02, 0.045},
		}.asCase(),
	}, cycleCases("satulovsky-tome", false)...)
}

func contactCases() []harness.Case {
	on := func(lambda string, sides ...int) harness.System {
		return harness.System{Model: "contact", Set: set{"lambda": lambda}, Shape: sides}
	}
	return []harness.Case{
		sameBits(on("4", 1000004)),
		steadyState{
			System:   on("2", 12, 16, 20),
			sampling: sampling{burnIn: 100, batch: 100, batches: 60, snapshotEvery: 4},
			density:  tolerance{0.0005, 0.0004}, correlation: tolerance{0.0003, 0.00014}, variance: tolerance{0.02, 0.033},
		}.asCase(),
		onTiny(on("2", 4, 4), "1100 0100 0001 0000", contactRates(2)),
		onTiny(on("2", 3, 2, 2), "110 010 / 000 001", contactRates(2)),
		threshold{System: on("1.63", 256, 256), time: 2048, replicas: 10}.asCase(),
		threshold{System: on("1.67", 256, 256), time: 2048, replicas: 12, survives: true}.asCase(),
		threshold{System: on("3.25", 16384), time: 8192, replicas: 8}.asCase(),
		threshold{System: on("3.35", 16384), time: 8192, replicas: 10, survives: true}.asCase(),
	}
}

func userCases() []harness.Case {
	on := func(sides ...int) harness.System { return harness.System{Source: hunters(), Shape: sides} }
	return []harness.Case{
		sameBits(on(72, 40, 132)),
		masterCase{
			System: on(128, 128), cell: lattice.Cube(2, 4), start: "2103 0103 1023 3333",
			rates: hunterRates, time: 1, replicas: 200, bias: 0.002,
		}.asCase(),
		masterCase{
			System: on(32, 32, 32), cell: lattice.Cube(3, 4),
			start: "0003 0003 0003 3333 / 0003 0213 0103 3333 / 0003 0003 0003 3333 / 3333 3333 3333 3333",
			rates: hunterRates, time: 1, replicas: 200, bias: 0.002,
		}.asCase(),
		stirring(lattice.Cube(3, 64), 1.0/8, 2200).asCase(),
	}
}
