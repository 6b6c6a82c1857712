package sites

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"unsafe"

	"github.com/lotka-sim/lotka/cpu/internal/x86"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

//go:generate go run ./generate

// vectorCode is a circuit compiled for one instruction set.
type vectorCode struct {
	run       circuit.Kernel
	workspace *x86.Workspace
}

// builds holds the checked-in forms of a circuit, and the numbers of its pointers and parameters.
type builds struct {
	pointers, params int
	plain            circuit.Kernel
	avx2, avx512     vectorCode
}

// kernel is a circuit, ready to run with one instruction set.
type kernel struct {
	pointers, params int
	// plain returns the plain Go twin, for one goroutine.
	plain func() circuit.Kernel
	// vector is empty with simd.None.
	vector vectorCode
}

// kernelKind names one of an engine's kernels.
type kernelKind int

const (
	visitKernel kernelKind = iota
	inWordKernel
	copyKernel
	bytesKernel
	bitsKernel
	bridgeKernel
	countKernel
	countLanesKernel
	kernelKinds
)

// kernels holds all that an engine runs.
type kernels struct {
	of [kernelKinds]kernel
	// free releases a visit that was compiled at run time. It may be nil.
	free func() error
}

func loadKernels(scheme *checkerboard.Scheme, set simd.Set) (*kernels, error) {
	k := &kernels{}
	for kind, b := range [kernelKinds]func() builds{
		visitKernel:  [...]func() builds{lipowski1D, lipowski2D, lipowski3D}[scheme.Dim()-1],
		inWordKernel: rotateInWord, copyKernel: copyPlane, bytesKernel: rotateBytes, bitsKernel: rotateBits,
		bridgeKernel: bridge, countKernel: countBits, countLanesKernel: countLanes,
	} {
		k.of[kind] = b().kernel(set)
	}
	if !scheme.Precompiled {
		if err := k.compileVisit(scheme.Visit, set); err != nil {
			return nil, err
		}
	}
	for _, each := range k.of {
		if err := each.check(set); err != nil {
			return nil, errors.Join(err, k.close())
		}
	}
	return k, nil
}

func (b builds) kernel(set simd.Set) kernel {
	vector := map[simd.Set]vectorCode{simd.AVX2: b.avx2, simd.AVX512: b.avx512}[set]
	return kernel{b.pointers, b.params, func() circuit.Kernel { return b.plain }, vector}
}

func (k *kernels) compileVisit(visit *circuit.Circuit, set simd.Set) (err error) {
	compiled := &k.of[visitKernel]
	*compiled = kernel{pointers: visit.Pointers, params: visit.Params, plain: visit.Interpreter}
	if set == simd.None {
		return nil
	}
	program := x86.Compile(visit, set)
	compiled.vector.workspace = &program.Workspace
	if compiled.vector.run, k.free, err = program.Load(); err != nil {
		return fmt.Errorf("compiling the model for %s: %w; --simd none runs without that, more slowly", set, err)
	}
	return nil
}

func (k *kernels) close() error {
	free := k.free
	if k.free = nil; free != nil {
		return free()
	}
	return nil
}

// check compares the vector code with its plain twin, on this processor.
func (k kernel) check(set simd.Set) error {
	twin := k
	twin.vector = vectorCode{}
	if set != simd.None && !slices.Equal(k.testOutput(), twin.testOutput()) {
		return fmt.Errorf("the %s kernel disagrees with its plain twin on this processor; use another --simd, and report this", set)
	}
	return nil
}

// testOutput returns what the kernel makes of some fixed random memory.
func (k kernel) testOutput() []uint32 {
	const runs, span = 2, 8 * checkerboard.PlaneWords
	generator := rand.New(rand.NewPCG(1, 2))
	words := make([]uint32, k.pointers*runs*span+k.params)
	for i := range words {
		if words[i] = generator.Uint32(); i%5 == 0 {
			words[i] %= 33 // Some must make sense as shifts.
		}
	}
	c := k.bind(generator.Uint64(), words[len(words)-k.params:])
	list := make([]circuit.Run, runs+2)
	for run := range list {
		list[run].Word, list[run].Visit = generator.Uint32(), generator.Uint32()
		for i := range k.pointers {
			c.Pointers[i], list[run].Offsets[i] = unsafe.Pointer(&words[0]), 4*span*(i*runs+run%runs)
		}
	}
	c.Counter = [4]uint32{1, 2, 3, 4}
	c.Ahead = c.Origin
	c.prime(list)
	c.run(list[:runs])
	c.run(list[runs : runs+1])
	return words
}

// call is a kernel with its frame. It belongs to one goroutine.
type call struct {
	circuit.Frame
	kernel circuit.Kernel
	// workspace is nil in plain Go.
	workspace *x86.Workspace
	_         memory.Padding
}

func (k kernel) bind(seed uint64, params []uint32) *call {
	c := &call{Frame: circuit.Frame{Seed: seed, Params: params}, kernel: k.vector.run, workspace: k.vector.workspace}
	if c.workspace == nil {
		c.kernel = k.plain()
	} else {
		c.workspace.Bind(&c.Frame)
	}
	return c
}

func (c *call) setParams(params []uint32) {
	if c.Params = params; c.workspace != nil {
		c.workspace.RenewParams(&c.Frame)
	}
}

// prime readies a kernel that draws for the first of some runs. It then has to do them in order.
func (c *call) prime(runs []circuit.Run) {
	if c.Runs = runs; c.workspace != nil {
		c.workspace.Prime(&c.Frame)
	}
}

// run does at least one run. A kernel that draws needs the following one behind them.
func (c *call) run(runs []circuit.Run) {
	c.Runs = runs
	c.kernel(&c.Frame)
}
