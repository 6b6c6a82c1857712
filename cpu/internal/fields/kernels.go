package fields

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/simd"
)

// kernel computes some rows of a plane, and reports whether the results are finite.
type kernel func(*operands) bool

// kernels are the inner loops for one instruction set and precision. combine is RK4's third stage,
// which also combines the results so far.
type kernels struct {
	// vector is the bytes that a kernel works on at once.
	vector                  int
	stage, combine, average kernel
	copy                    func(*rectangle)
	// sumRun is nil where there is no vector code.
	sumRun func([]float32, *runSum)
}

func kernelsFor(set simd.Set, element lattice.Element) kernels {
	if vectors, ok := vectorKernels(set, element); ok {
		return vectors
	}
	if element == lattice.Float32 {
		return twinKernels[float32]()
	}
	return twinKernels[float64]()
}
