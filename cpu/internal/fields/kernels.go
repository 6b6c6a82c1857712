package fields

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/simd"
)

// kernel computes some rows of a plane.
type kernel func(*operands)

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
	switch single := element == lattice.Float32; {
	case flushesDenormals && single:
		return twinKernels[float32, uint32]()
	case flushesDenormals:
		return twinKernels[float64, uint64]()
	case single:
		return flushingKernels[float32, uint32]()
	default:
		return flushingKernels[float64, uint64]()
	}
}
