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

// FirstCount is where the counter of a word's sfc32 stream begins, as in that generator's own seeding.
// The counts are then constants, which saves an addition in every draw.
const FirstCount = 1

// Frame holds the arguments of a kernel: a circuit that runs once for each of Runs, at least once.
type Frame struct {
	Origin
	Runs []Run
	// Machine code draws the words of the following run in advance, and prefetches its vectors. So a
	// kernel that draws also reads the element after Runs, and takes all following runs from the origin Ahead.
	Ahead Origin
	// Prefetch is the address that machine code fetches from main memory next. It need not be valid.
	Prefetch uintptr
	// Workspace belongs to machine code.
	Workspace unsafe.Pointer

	Seed   uint64
	Params []uint32
}

// Origin is what the offsets and numbers of runs are added to.
type Origin struct {
	Pointers [MaxPointers]unsafe.Pointer
	Counter  [4]uint32
}

// Run says where a circuit works once. Its offsets are in bytes.
type Run struct {
	Offsets [MaxPointers]int
	// Word and Visit go into parts 0 and 2 of the first word's Philox counter. Part 0 goes up by one from word to word.
	Word, Visit uint32
}

// Kernel runs a circuit.
type Kernel func(*Frame)

// Pairs is a vector as plain Go computes with it: two words at a time.
type Pairs [VectorWords / 2]uint64

func (p *Pairs) words() *[VectorWords]uint32 { return (*[VectorWords]uint32)(unsafe.Pointer(p)) }

// At returns where a pointer stands in a run.
func (f *Frame) At(pointer, run int) unsafe.Pointer {
	return unsafe.Add(f.Pointers[pointer], f.Runs[run].Offsets[pointer])
}

// Draw fills draws with the random words of a run.
func (f *Frame) Draw(draws []Pairs, run int) {
	if len(draws) == 0 {
		return
	}
	first, visit := f.Counter[0]+f.Runs[run].Word, f.Counter[2]+f.Runs[run].Visit
	// Two streams at once hide each other's latency.
	for word := range uint32(VectorWords / 2) {
		even := random.NewStream(f.Seed, first+2*word, f.Counter[1], visit, f.Counter[3])
		odd := random.NewStream(f.Seed, first+2*word+1, f.Counter[1], visit, f.Counter[3])
		even.Counter, odd.Counter = FirstCount, FirstCount
		for i := range draws {
			pair := (*[2]uint32)(unsafe.Pointer(&draws[i][word]))
			pair[0], even = even.Next()
			pair[1], odd = odd.Next()
		}
	}
}
