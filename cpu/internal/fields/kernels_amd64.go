package fields

import (
	"runtime"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/simd"
)

//go:generate go run -C _asm . -out ../vector_amd64.s -stubs ../vector_amd64.go -pkg fields

func vectorKernels(set simd.Set, element lattice.Element) (kernels, bool) {
	k := kernels{copy: copyAVX2, sumRun: sumRunAVX2}
	if set == simd.AVX512 {
		k.copy = copyAVX512
	}
	switch single := element == lattice.Float32; {
	case set == simd.AVX2 && single:
		k.vector, k.stage, k.combine, k.average = 32, stageAVX2Float32, combineAVX2Float32, averageAVX2Float32
	case set == simd.AVX2:
		k.vector, k.stage, k.combine, k.average = 32, stageAVX2Float64, combineAVX2Float64, averageAVX2Float64
	case set == simd.AVX512 && single:
		k.vector, k.stage, k.combine, k.average = 64, stageAVX512Float32, combineAVX512Float32, averageAVX512Float32
	case set == simd.AVX512:
		k.vector, k.stage, k.combine, k.average = 64, stageAVX512Float64, combineAVX512Float64, averageAVX512Float64
	default:
		return kernels{}, false
	}
	return k, true
}

const flushesDenormals = true

// withoutDenormals runs work with denormal numbers taken as zero, in Go and assembly alike. Many
// x86 processors need a hundred cycles and more for each.
func withoutDenormals(work func()) {
	const maskExceptions, denormalsAreZero, flushToZero = 0x1f80, 1 << 6, 1 << 15
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	defer swapMXCSR(swapMXCSR(maskExceptions | denormalsAreZero | flushToZero))
	work()
}
