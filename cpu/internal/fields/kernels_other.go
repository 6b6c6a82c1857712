//go:build !amd64

package fields

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/simd"
)

func vectorKernels(simd.Set, lattice.Element) (kernels, bool) { return kernels{}, false }

// flushesDenormals is false, so the kernels of flush.go do that.
const flushesDenormals = false

// withoutDenormals leaves the processor's treatment of denormal numbers as it is.
func withoutDenormals(work func()) { work() }
