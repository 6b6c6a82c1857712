package fields

import (
	"runtime"

	"github.com/lotka-sim/lotka/internal/core/simd"
)

//go:generate go run -C _asm . -out ../vector_amd64.s -stubs ../vector_amd64.go -pkg fields

// vectorKernels leaves compile to its caller.
func vectorKernels(set simd.Set) (kernels, bool) {
	if set == simd.AVX512 {
		return kernels{vector: 64, copy: copyAVX512, sumRun: sumRunAVX2}, true
	}
	return kernels{vector: 32, copy: copyAVX2, sumRun: sumRunAVX2}, set == simd.AVX2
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
