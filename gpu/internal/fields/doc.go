// Package fields integrates Hawick's equations with compute shaders, by the step of package stencil:
//
//	for each stage:                            step.go
//	    for each chunk of the lattice:         grid.go
//	        dispatch one invocation a site     shaders/fields/step.glsl
//
// A stage reads its neighbours straight from the chunks below and above, so chunks have no halos.
// Only ranks exchange them (engine.go). The means are summed on the device (sum.go). The first stage
// also applies the model's limits, and the host reads what it found with the means (faults.go).
//
// The equations' right-hand side is in functions reaction and change of shaders/fields/step.glsl.
package fields
