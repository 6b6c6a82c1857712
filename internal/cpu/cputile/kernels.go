package cputile

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"unsafe"

	"github.com/lotka-sim/lotka/internal/checkerboard"
	"github.com/lotka-sim/lotka/internal/circuit"
	"github.com/lotka-sim/lotka/internal/simd"
	"github.com/lotka-sim/lotka/internal/x86"
)

//go:generate go run ./generate

// builds holds the checked-in forms of a circuit. It is empty for one that is known only at run time.
type builds struct{ plain, avx2, avx512 circuit.Kernel }

// kernel is a circuit, ready to run with one instruction set.
type kernel struct {
	source *circuit.Circuit
	plain  circuit.Kernel
	// fast and program are nil in plain Go.
	fast    circuit.Kernel
	program *x86.Program
	free    func() error
}

// kernels holds all that an engine runs.
type kernels struct{ visit, turnInWord, turnInGroup, turnAcross, copyVector, countBits kernel }

func loadKernels(scheme *checkerboard.Scheme, set simd.Set) (*kernels, error) {
	k := &kernels{
		visit:       kernel{source: scheme.Visit},
		turnInWord:  kernel{source: checkerboard.TurnInWordCircuit()},
		turnAcross:  kernel{source: checkerboard.TurnAcrossCircuit(1)},
		turnInGroup: kernel{source: checkerboard.TurnAcrossCircuit(checkerboard.PlaneVectors)},
		copyVector:  kernel{source: checkerboard.CopyCircuit()},
		countBits:   kernel{source: checkerboard.CountCircuit()},
	}
	var visit builds
	if scheme.Standard {
		visit = [...]builds{visit1D(), visit2D(), visit3D()}[scheme.Dim()-1]
	}
	for kernel, made := range map[*kernel]builds{
		&k.visit: visit, &k.turnInWord: turnInWord(), &k.turnInGroup: turnInGroup(),
		&k.turnAcross: turnAcross(), &k.copyVector: copyVector(), &k.countBits: countBits(),
	} {
		if err := kernel.load(made, set); err != nil {
			return nil, errors.Join(err, k.close())
		}
	}
	return k, nil
}

func (k *kernels) close() error {
	free := k.visit.free
	if k.visit.free = nil; free != nil {
		return free()
	}
	return nil
}

func (k *kernel) load(made builds, set simd.Set) (err error) {
	if k.plain = made.plain; set == simd.None {
		return nil
	}
	k.program = x86.Compile(k.source, set)
	if k.fast = made.avx2; set == simd.AVX512 {
		k.fast = made.avx512
	}
	if k.fast == nil {
		if k.fast, k.free, err = k.program.Load(); err != nil {
			return fmt.Errorf("compiling the model for %s: %w; --simd none runs without that, more slowly", set, err)
		}
	}
	twin := kernel{source: k.source, plain: k.plain}
	if !slices.Equal(k.tryOut(), twin.tryOut()) {
		return fmt.Errorf("the %s kernel disagrees with its plain twin on this processor; use another --simd, and report this", set)
	}
	return nil
}

// tryOut returns what the kernel makes of some fixed random memory.
func (k *kernel) tryOut() []uint32 {
	const runs, span = 2, 3 * checkerboard.PlaneVectors * circuit.VectorWords
	generator := rand.New(rand.NewPCG(1, 2))
	words := make([]uint32, k.source.Pointers*runs*span+k.source.Params)
	for i := range words {
		if words[i] = generator.Uint32(); i%5 == 0 {
			words[i] %= 33 // Some must make sense as shifts.
		}
	}
	c := k.bind(generator.Uint64(), words[len(words)-k.source.Params:])
	for i := range k.source.Pointers {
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
	// program is nil in plain Go.
	program *x86.Program
	primed  bool
}

func (k *kernel) bind(seed uint64, params []uint32) *call {
	c := &call{Frame: circuit.Frame{Seed: seed, Params: params}, kernel: k.plain}
	if k.fast != nil {
		c.kernel, c.program = k.fast, k.program
		k.program.Bind(&c.Frame)
	} else if k.plain == nil {
		c.kernel = k.source.Interpreter()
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
	if c.Counter = counter; c.program != nil && (!c.primed || counter != c.Next) {
		c.program.Prime(&c.Frame)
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
