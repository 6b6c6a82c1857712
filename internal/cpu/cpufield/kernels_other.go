//go:build !amd64

package cpufield

import (
	"github.com/lotka-sim/lotka/internal/lattice"
	"github.com/lotka-sim/lotka/internal/simd"
)

func vectorKernels(simd.Set, lattice.Element) (kernels, bool) { return kernels{}, false }

// withoutDenormals leaves the processor's treatment of denormal numbers as it is.
func withoutDenormals(work func()) { work() }
