//go:build !amd64

package fields

import "github.com/lotka-sim/lotka/internal/core/simd"

func vectorKernels(simd.Set) (kernels, bool) { return kernels{}, false }

// flushesDenormals is false, so the twins do that.
const flushesDenormals = false

// withoutDenormals leaves the processor's treatment of denormal numbers as it is.
func withoutDenormals(work func()) { work() }
