// Package fields checks Hawick's model and users' own equations on every back end, against closed forms and against
// the reference. No check here has a standard error: a margin bounds those of rounding, the step and the spacing.
package fields

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

const (
	hawick = "hawick"
	// equations stands for the equations that are written as a user's file.
	equations = "equations"
)

// Cases returns the cases of Hawick's model, and those of users' own equations.
func Cases() []harness.Case { return slices.Concat(hawickCases(), equationCases()) }

func hawickCases() []harness.Case {
	return []harness.Case{
		{Model: hawick, Name: "Fourier mode", Seconds: 2, Run: fourierMode},
		{Model: hawick, Name: "mass", Seconds: 0.5, Run: mass},
		{Model: hawick, Name: "fixed point", Seconds: 0.3, Run: fixedPoint},
		{Model: hawick, Name: "uniform orbit", Seconds: 0.3, Run: uniformOrbit},
		{Model: hawick, Name: "order in dt", Seconds: 0.5, Run: order},
		{Model: hawick, Name: "200 steps", Seconds: 1, Run: againstReference},
		{Model: hawick, Name: "closed edges", Seconds: 0.5, Run: closedEdges},
		{Model: hawick, Name: "island", Seconds: 0.5, Run: island},
		{Model: hawick, Name: "rates in time", Seconds: 0.5, Run: forcing},
		{Model: hawick, Name: "200 steps on a landscape", Seconds: 3, Run: againstReferenceOnLandscape},
		sameBits("", harness.System{Shape: lattice.Shape{70, 31, 48}}, 0),
		// The cases above take one way on the GPU. These give both every dimension, method, precision and kind of coupling.
		sameBits(" in 1D, euler", harness.System{Shape: lattice.Shape{5003}, Numerics: model.Numerics{Method: model.Euler}}, 0),
		sameBits(" in 2D, 64 bits, in chunks", harness.System{Shape: lattice.Shape{150, 67}, Numerics: model.Numerics{Precision: 64}}, 64<<10),
		sameBits(" in 2D, averaging", harness.System{Shape: lattice.Shape{150, 67}, Set: map[string]string{"coupling": "inclusive"}}, 0),
		sameBits(" in 1D, forced", harness.System{Shape: shape(1), Set: map[string]string{"death": "1 + 0.5*sin(3*t)"}}, 0),
	}
}

func sameBits(detail string, system harness.System, blockLimit int) harness.Case {
	system.Model = hawick
	bits := harness.Bits{System: system, Samples: 1, BlockLimit: blockLimit}
	return harness.Case{Model: hawick, Name: "same bits" + detail, Seconds: 1, Run: bits.Run}
}

func equationCases() []harness.Case {
	return []harness.Case{
		{Model: equations, Name: "mode between closed edges", Seconds: 1, Run: decayingMode},
		{Model: equations, Name: "fixed edges", Seconds: 1, Run: heldEnds},
		{Model: equations, Name: "Fisher's wave", Seconds: 1, Run: fisherWave},
		{Model: equations, Name: "Fisher's front from a step", Seconds: 2, Run: fisherFront},
		{Model: equations, Name: "order in dt, forced", Seconds: 0.5, Run: forcedOrder},
		{Model: equations, Name: "Turing pattern", Seconds: 3, Run: turingPattern},
		{Model: equations, Name: "100 steps of three fields", Seconds: 2.5, Run: threeFieldsAgainstReference},
		sameBitsOnCPU(1, 32), sameBitsOnCPU(2, 64), sameBitsOnCPU(3, 32),
	}
}

// shape returns the lattice of a dimension. Its sides differ and none is a whole number of vectors.
// All cases share these, so that a GPU compiles few shaders.
func shape(dim int) lattice.Shape { return []lattice.Shape{{150}, {35, 18}, {19, 6, 7}}[dim-1] }

func withoutReactions(coupling string) map[string]string {
	return map[string]string{
		"growth": "0", "predation": "0", "conversion": "0", "death": "0", "diffusion_predators": "0.4", "coupling": coupling,
	}
}
