package sites

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"unsafe"

	"github.com/lotka-sim/lotka/cpu/internal/x86"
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

// kernels holds all that an engine runs.
type kernels struct {
	visit, rotateInWord, rotateInGroup, rotateAcross, copyVector, countBits kernel
	// free releases a visit that was compiled at run time. It may be nil.
	free func() error
}

func loadKernels(scheme *checkerboard.Scheme, set simd.Set) (*kernels, error) {
	k := &kernels{
		rotateInWord: rotateInWord().kernel(set), rotateInGroup: rotateInGroup().kernel(set), rotateAcross: rotateAcross().kernel(set),
		copyVector: copyVector().kernel(set), countBits: countBits().kernel(set),
	}
	if scheme.Precompiled {
		k.visit = [...]func() builds{lipowski1D, lipowski2D, lipowski3D}[scheme.Dim()-1]().kernel(set)
	} else if err := k.compileVisit(scheme.Visit, set); err != nil {
		return nil, err
	}
	for _, each := range []kernel{k.visit, k.rotateInWord, k.rotateInGroup, k.rotateAcross, k.copyVector, k.countBits} {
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
	k.visit = kernel{pointers: visit.Pointers, params: visit.Params, plain: visit.Interpreter}
	if set == simd.None {
		return nil
	}
	program := x86.Compile(visit, set)
	k.visit.vector.workspace = &program.Workspace
	if k.visit.vector.run, k.free, err = program.Load(); err != nil {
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
	const runs, span = 2, 3 * checkerboard.PlaneWords
	generator := rand.New(rand.NewPCG(1, 2))
	words := make([]uint32, k.pointers*runs*span+k.params)
	for i := range words {
		if words[i] = generator.Uint32(); i%5 == 0 {
			words[i] %= 33 // Some must make sense as shifts.
		}
	}
	c := k.bind(generator.Uint64(), words[len(words)-k.params:])
	for i := range k.pointers {
		c.point(i, words, i*runs*span, span)
	}
	c.draw(runs, [4]uint32{1, 2, 3, 4}, [4]uint32{5, 6, 7, 8})
	c.draw(1, c.Next, c.Next)
	return words
}

// call is a kernel with its frame. It belongs to one goroutine.
type call struct {
	circuit.Frame
	kernel circuit.Kernel
	// workspace is nil in plain Go.
	workspace *x86.Workspace
	primed    bool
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

// point sets a pointer to words[index], to move on by stride words.
func (c *call) point(pointer int, words []uint32, index, stride int) {
	c.Pointers[pointer], c.Strides[pointer] = unsafe.Pointer(&words[index]), 4*stride
}

// run runs the kernel at least once.
func (c *call) run(count int) {
	c.Count = count
	c.kernel(&c.Frame)
}

// draw is run for a kernel with random words. Naming the counter of the next call only saves time.
func (c *call) draw(count int, counter, next [4]uint32) {
	if c.Counter = counter; c.workspace != nil && (!c.primed || counter != c.Next) {
		c.workspace.Prime(&c.Frame)
	}
	c.Next, c.primed = next, true
	c.run(count)
}

// vectorsOf returns a vector full of each word.
func vectorsOf(words ...uint32) (vectors []uint32) {
	for _, word := range words {
		vectors = append(vectors, slices.Repeat([]uint32{word}, circuit.VectorWords)...)
	}
	return vectors
}
