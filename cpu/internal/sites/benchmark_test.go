package sites

import (
	"errors"
	"fmt"
	"testing"
	"unsafe"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard/tiletest"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

func BenchmarkVisit(b *testing.B) {
	for dim := 1; dim <= 3; dim++ {
		for _, name := range []string{"lipowski", "antal-droz"} {
			trial := tiletest.NewTrial(b, tiletest.Builtin(b, name, nil), lattice.Cube(dim, 4), model.DefaultDt)
			for _, set := range simd.Available() {
				b.Run(fmt.Sprintf("%s/%dD/%s", name, dim, set), func(b *testing.B) { benchmarkVisit(b, trial.Scheme, set) })
			}
		}
	}
}

func benchmarkVisit(b *testing.B, scheme *checkerboard.Scheme, set simd.Set) {
	const runs, attemptsPerRun = 8, 1024
	kernels, err := loadKernels(scheme, set)
	if err != nil {
		b.Fatal(err)
	}
	block, err := memory.Allocate(4 * scheme.BlockWords() << scheme.Dim())
	if err != nil {
		b.Fatal(err)
	}
	c, list := kernels.of[visitKernel].bind(1, scheme.Params), make([]circuit.Run, runs+1)
	for corner := range 1 << scheme.Dim() {
		c.Pointers[corner] = unsafe.Pointer(&block.Bytes[4*corner*scheme.BlockWords()])
	}
	c.Ahead = c.Origin
	for b.Loop() {
		c.Prefetch = uintptr(c.Pointers[0])
		c.run(list[:runs])
	}
	b.ReportMetric(float64(b.N)*runs*attemptsPerRun/float64(b.Elapsed().Nanoseconds()), "updates/ns")
	if err := errors.Join(kernels.close(), block.Free()); err != nil {
		b.Fatal(err)
	}
}

func BenchmarkStep(b *testing.B) {
	for _, shape := range []lattice.Shape{
		lattice.Cube(3, 32), lattice.Cube(3, 64), lattice.Cube(3, 100), lattice.Cube(3, 128), lattice.Cube(3, 256), lattice.Cube(3, 512),
		lattice.Cube(3, 1024), lattice.Cube(2, 256), lattice.Cube(2, 8192), {1 << 24},
	} {
		for _, set := range simd.Available() {
			b.Run(fmt.Sprintf("%v/%s", shape, set), func(b *testing.B) { benchmarkStep(b, shape, set) })
		}
	}
}

// benchmarkStep steps an empty lattice, which takes as long as any other.
func benchmarkStep(b *testing.B, shape lattice.Shape, set simd.Set) {
	scheme, err := checkerboard.New(tiletest.Builtin(b, "lipowski", nil), shape, model.Numerics{Dt: model.DefaultDt})
	if err != nil {
		b.Fatal(err)
	}
	plan, err := Prepare(scheme, set, 1, nil)
	if err != nil {
		b.Fatal(err)
	}
	engine, err := plan.Open()
	if err != nil {
		b.Fatal(err)
	}
	step := func() {
		if _, err := engine.Advance(1, [][]float64{nil}); err != nil {
			b.Fatal(err)
		}
	}
	step()
	for b.Loop() {
		step()
	}
	b.ReportMetric(scheme.Updates(int64(b.N))/float64(b.Elapsed().Nanoseconds()), "updates/ns")
	if err := engine.Close(); err != nil {
		b.Fatal(err)
	}
}
