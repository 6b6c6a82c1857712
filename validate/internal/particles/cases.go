// Package particles holds the validation cases of Washenberger's and Gerami's models.
package particles

import (
	"fmt"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

const (
	washenberger = "washenberger"
	gerami       = "gerami"

	// noiseErrors is the margin for noise, in standard errors of a difference.
	noiseErrors = 7
	// scheduleBias is the share of a density by which the checkerboard may be off.
	scheduleBias = 0.005
)

type settings = map[string]string

// Cases returns the cases of both models.
func Cases() []harness.Case {
	return slices.Concat(washenbergerCases(), steadyCases(washenberger), geramiCases(), steadyCases(gerami))
}

func washenbergerCases() []harness.Case {
	system := func(set settings, shape ...int) harness.System {
		return harness.System{Model: washenberger, Set: set, Shape: shape}
	}
	relaxation := func(name string, set settings, noise float64, shape ...int) harness.Case {
		from := system(set, shape...)
		from.Start = map[string]float64{"prey": 0.6, "predators": 0.2}
		r := harness.Relaxation{System: from, Interval: 2, Samples: 5, Replicas: 40, Bias: scheduleBias * 0.5, Noise: noise}
		return harness.Case{Model: washenberger, Name: name, Seconds: 0.5, Run: r.Run}
	}
	return slices.Concat(
		bitsCases(system(settings{"lambda": "0.3"}, 70001), system(nil, 330, 301), system(settings{"lambda": "0.5", "one_meal": "1"}, 45, 41, 38)),
		freeWalkCases(washenberger, settings{"sigma": "0", "mu": "0", "lambda": "0"}),
		[]harness.Case{
			{Model: washenberger, Name: "growth and decay without meals", Seconds: 0.5, Run: growthAndDecay},
			relaxation("relaxation in 1D", nil, 0.018, 8000),
			relaxation("relaxation in 2D, one meal", settings{"lambda": "0.5", "one_meal": "1"}, 0.03, 90, 90),
			relaxation("relaxation in 3D", settings{"lambda": "0.5"}, 0.02, 20, 20, 20),
			{Model: washenberger, Name: "growth and decay in two corridors", Seconds: 0.3, Run: washenbergerCorridors().run},
		},
		landscapeCases(harness.System{
			Model: washenberger, Start: map[string]float64{"prey": 0.6, "predators": 0.2},
			Set: settings{"sigma": "[0.2, 0.05 + 0.05*sin(t)]", "mu": "[0.05, 0.3]", "lambda": "[0.5 + 0.3*cos(t), 0.9]", "one_meal": "[0, 1]"},
		}, 2, scheduleBias*0.7, 0.03))
}

func geramiCases() []harness.Case {
	system := func(shape ...int) harness.System {
		return harness.System{
			Model: gerami, Set: settings{"l": "6", "b": "0.2", "c": "5"}, Shape: shape, Start: map[string]float64{"predators": 0.1},
		}
	}
	relaxation := func(shape ...int) harness.Case {
		r := harness.Relaxation{System: system(shape...), Interval: 4, Samples: 5, Replicas: 40, Noise: 0.02}
		return harness.Case{Model: gerami, Name: fmt.Sprintf("relaxation in %dD", len(shape)), Seconds: 0.3, Run: r.Run}
	}
	return slices.Concat(
		bitsCases(system(100001), system(330, 301), system(45, 47, 49)),
		freeWalkCases(gerami, settings{"l": "100", "b": "0"}),
		[]harness.Case{relaxation(20000), relaxation(141, 141), relaxation(27, 27, 27)},
		[]harness.Case{{Model: gerami, Name: "growth and regrowth in two corridors", Seconds: 0.3, Run: geramiCorridors().run}},
		landscapeCases(harness.System{
			Model: gerami, Start: map[string]float64{"predators": 0.1},
			Set: settings{"l": "[4, 9]", "b": "[0.2 + 0.2*sin(t/2), 0.05]", "c": "[3, 8]"},
		}, 4, 0, 0.03))
}

func bitsCases(systems ...harness.System) (cases []harness.Case) {
	for _, system := range systems {
		name := fmt.Sprintf("same bits in %dD", len(system.Shape))
		cases = append(cases, harness.Case{Model: system.Model, Name: name, Seconds: 0.5, Run: harness.Bits{System: system, Samples: 8}.Run})
	}
	return cases
}

func freeWalkCases(model string, set settings) (cases []harness.Case) {
	for _, shape := range []lattice.Shape{{64 * sourceSpacing}, lattice.Cube(2, 8*sourceSpacing), lattice.Cube(3, 2*sourceSpacing)} {
		name := fmt.Sprintf("free walk in %dD", len(shape))
		cases = append(cases, harness.Case{Model: model, Name: name, Seconds: 0.3, Run: freeWalk{harness.System{Model: model, Set: set, Shape: shape}}.run})
	}
	return cases
}
