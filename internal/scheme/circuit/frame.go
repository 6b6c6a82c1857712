package circuit

import (
	"unsafe"

	"github.com/lotka-sim/lotka/internal/core/random"
)

// A vector is what one run of a circuit works on, whatever the width of the processor's registers.
const (
	VectorWords = 16
	VectorBytes = 4 * VectorWords
)

// MaxPointers is the most pointers that a circuit may use.
const MaxPointers = 8

// Frame holds the arguments of a kernel: a circuit that runs Count times, at least once. After each
// run every pointer moves on by its stride in bytes. Machine code relies on the order of the fields.
type Frame struct {
	Pointers [MaxPointers]unsafe.Pointer
	Strides  [MaxPointers]int
	Count    int
	// Counter is the Philox counter of the first word's stream. Its first part goes up by one from
	// each word to the next, and a kernel may leave it changed.
	Counter [4]uint32
	// Next is the Counter of the call after this one. Machine code draws its words in advance.
	Next [4]uint32
	// Prefetch is the address that machine code prefetches into the cache next. It need not be valid.
	Prefetch uintptr
	// Workspace belongs to machine code.
	Workspace unsafe.Pointer

	Seed   uint64
	Params []uint32
}

// Kernel runs a circuit.
type Kernel func(*Frame)

// Pairs is a vector as plain Go computes with it: two words at a time.
type Pairs [VectorWords / 2]uint64

func (p *Pairs) words() *[VectorWords]uint32 { return (*[VectorWords]uint32)(unsafe.Pointer(p)) }

// At returns where a pointer stands in a run.
func (f *Frame) At(pointer, run int) unsafe.Pointer {
	return unsafe.Add(f.Pointers[pointer], run*f.Strides[pointer])
}

// Draw fills draws with the random words of a run.
func (f *Frame) Draw(draws []Pairs, run int) {
	if len(draws) == 0 {
		return
	}
	// Two streams at once hide each other's latency.
	for word := 0; word < VectorWords; word += 2 {
		first := f.Counter[0] + uint32(run*VectorWords+word)
		even := random.NewStream(f.Seed, first, f.Counter[1], f.Counter[2], f.Counter[3])
		odd := random.NewStream(f.Seed, first+1, f.Counter[1], f.Counter[2], f.Counter[3])
		for i := range draws {
			pair := (*[2]uint32)(unsafe.Pointer(&draws[i][word/2]))
			pair[0], even = even.Next()
			pair[1], odd = odd.Next()
		}
	}
}
