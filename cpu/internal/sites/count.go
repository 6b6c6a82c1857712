package sites

import (
	"math/bits"
	"slices"
	"unsafe"

	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// mostRuns keeps a word's count within 32 bits.
const mostRuns = 1 << 22

// countList counts a sheet, with a run for each block and each set of planes.
type countList struct {
	runs []circuit.Run
	// firstSlab is the distance in scratch memory from the masks of other slabs to those of slab 0.
	firstSlab int
}

func newCountList(scheme *checkerboard.Scheme, s *scratch) countList {
	masks := make([]int, 1<<scheme.Dim())
	for atStart := range masks {
		masks[atStart] = s.add(forEachSite(scheme.UsedLanes(atStart)))
	}
	lastAxis, sets := len(masks)/2, scheme.CountedSets()
	list := countList{runs: make([]circuit.Run, 0, scheme.SheetBlocks()*len(sets)), firstSlab: masks[lastAxis] - masks[0]}
	for block := range scheme.SheetBlocks() {
		atStart := 0
		for axis, position := range [2]int{block % scheme.Columns(), block / scheme.Columns() / 4} {
			if position == 0 {
				atStart |= 1 << axis & (lastAxis - 1)
			}
		}
		for _, set := range sets {
			run := circuit.Run{Offsets: offsets{3: masks[atStart], 4: set * circuit.VectorBytes}}
			for pointer := range 3 {
				plane := pointer
				if set>>plane&1 == 0 {
					plane = bits.TrailingZeros(uint(set))
				}
				run.Offsets[pointer] = (block*scheme.Planes + plane) * planeBytes
			}
			list.runs = append(list.runs, run)
		}
	}
	return list
}

// counter tallies sheets for one worker.
type counter struct {
	countList
	kernel  *call
	scratch []uint32
	// sums holds what so many runs have counted since the last flush.
	sums   [len(checkerboard.Tally{})][circuit.VectorWords]uint32
	summed int
}

// add counts a sheet of a slab. Some of that reaches the tally only with the next flush.
func (c *counter) add(tally *checkerboard.Tally, sheet []uint32, slab int) {
	words, masks := unsafe.Pointer(&sheet[0]), unsafe.Pointer(&c.scratch[0])
	if slab == 0 {
		masks = unsafe.Add(masks, c.firstSlab)
	}
	c.kernel.Pointers = [circuit.MaxPointers]unsafe.Pointer{words, words, words, masks, unsafe.Pointer(&c.sums)}
	for runs := range slices.Chunk(c.runs, mostRuns) {
		c.kernel.run(runs)
		if c.summed += len(runs); c.summed >= mostRuns {
			c.flush(tally)
		}
	}
}

func (c *counter) flush(tally *checkerboard.Tally) {
	for set, sums := range c.sums {
		for _, sum := range sums {
			tally[set] += uint64(sum)
		}
	}
	clear(c.sums[:])
	c.summed = 0
}
