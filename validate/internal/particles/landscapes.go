package particles

import (
	"math"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// mosaic has two kinds and a fifth of its sites outside, in a pattern that fits no tile.
const mosaic = "(mod(x + 2*y, 5) < 2) - (mod(x + 2*y, 5) == 4)"

// landscapeCases compares the back ends on a mosaic with closed edges. Bias and noise are those of the relaxation.
func landscapeCases(system harness.System, interval, bias, noise float64) []harness.Case {
	system.Shape, system.Landscape, system.Edges = lattice.Shape{83, 90}, mosaic, "closed"
	relaxation := harness.Relaxation{System: system, Interval: interval, Samples: 5, Replicas: 40, Bias: bias, Noise: noise}
	system.Shape = lattice.Shape{330, 301}
	return []harness.Case{
		{Model: system.Model, Name: "same bits on a forced landscape", Seconds: 0.5, Run: harness.Bits{System: system, Samples: 4}.Run},
		{Model: system.Model, Name: "relaxation on a forced landscape", Seconds: 0.4, Run: relaxation.Run},
	}
}

// corridors is a lattice of three columns: kind 0, the outside, and kind 1. Its edges are closed across them, so
// nothing passes from one kind to the other, and half of all hops meet a wall.
type corridors struct {
	model string
	set   settings
	start map[string]float64
	// columns gives the mean and the variance of the count that a site of each kind contributes at corridorTime.
	columns map[string][2]moments
}

type moments struct{ mean, variance float64 }

const corridorTime = 4

// breeding is for a Poisson number of particles, one on average, that each become m. A Yule process has the second
// moment 2m² − m at any course of its rate, and births in whole steps have less.
func breeding(m float64) moments { return moments{m, 2*m*m - m} }

// dying is for the same start, of which a share is left.
func dying(share float64) moments { return moments{share, share} }

// washenbergerCorridors has no meals, so prey grow as exp(∫sigma dt), and predators decay as exp(−∫mu dt).
func washenbergerCorridors() corridors {
	const t = corridorTime
	return corridors{
		washenberger, settings{"sigma": "[0.25 + 0.25*sin(t), 0]", "mu": "[0.05, 0.2*t]", "lambda": "0"},
		map[string]float64{"prey": 1, "predators": 1},
		map[string][2]moments{
			"prey":      {breeding(math.Exp(0.25 * (t + 1 - math.Cos(t)))), breeding(1)},
			"predators": {dying(math.Exp(-0.05 * t)), dying(math.Exp(-0.1 * t * t))},
		},
	}
}

// geramiCorridors has predators that do not starve on kind 0, and grow by 1 + b in each step, with the mean of b
// over it. On kind 1 they have energy for one step, in which there is no plant. There the plants grow back
// undisturbed, each in a step from 1 to c − 1, while on kind 0 hardly any does.
func geramiCorridors() corridors {
	grown := 1.0
	for step := range corridorTime {
		grown *= 1 + 0.2*(float64(step)+0.5)
	}
	const regrown = corridorTime / 8.0
	return corridors{
		gerami, settings{"l": "[1000, 1]", "b": "[0.2*t, 1]", "c": "[100000, 9]"}, map[string]float64{"prey": 0, "predators": 1},
		map[string][2]moments{"prey": {{}, {regrown, regrown * (1 - regrown)}}, "predators": {breeding(grown), {}}},
	}
}

func (c corridors) run(t *harness.Trial) error {
	const length, replicas = 2000, 48
	system := harness.System{
		Model: c.model, Set: c.set, Start: c.start, Shape: lattice.Shape{3, length}, Edges: "closed,periodic", Landscape: "(x == 2) - (x == 1)",
	}
	for _, name := range []backend.Name{backend.Reference, t.Fast()} {
		subject, err := t.Open(system, name)
		if err != nil {
			return err
		}
		means, err := meansAt(t, subject, corridorTime, replicas)
		if err != nil {
			return err
		}
		for i, column := range subject.Columns() {
			if on, known := c.columns[column]; known {
				noise := noiseErrors * math.Sqrt((on[0].variance+on[1].variance)/(4*length*replicas))
				t.Equal(string(name)+": "+column, harness.Exact((on[0].mean+on[1].mean)/2), means[i].Mean(), t.Margin(0, noise))
			}
		}
	}
	return nil
}
