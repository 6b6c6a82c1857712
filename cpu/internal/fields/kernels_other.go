//go:build !amd64

package fields

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/simd"
)

func vectorKernels(simd.Set, lattice.Element) (kernels, bool) { return kernels{}, false }

// withoutDenormals leaves the processor's treatment of denormal numbers as it is.
func withoutDenormals(work func()) { work() }
