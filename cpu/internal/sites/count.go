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
			run := circuit.Run{Offsets: offsets{3: masks[atStart], 4: set * planeBytes}}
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
	// sums holds what so many runs have counted since the last flush: a count in each word of a vector,
	// or for a bundle the binary digits of each lane's count.
	sums   [len(checkerboard.Tally{})][checkerboard.CountDigits][circuit.VectorWords]uint32
	summed int
}

// aim points the kernel at a sheet of a slab.
func (c *counter) aim(sheet []uint32, slab int) {
	words, masks := unsafe.Pointer(&sheet[0]), unsafe.Pointer(&c.scratch[0])
	if slab == 0 {
		masks = unsafe.Add(masks, c.firstSlab)
	}
	c.kernel.Pointers = [circuit.MaxPointers]unsafe.Pointer{words, words, words, masks, unsafe.Pointer(&c.sums)}
}

// add counts a sheet of a slab. Some of that reaches the tally only with the next flush.
func (c *counter) add(tally *checkerboard.Tally, sheet []uint32, slab int) {
	c.aim(sheet, slab)
	for runs := range slices.Chunk(c.runs, mostRuns) {
		c.kernel.run(runs)
		if c.summed += len(runs); c.summed >= mostRuns {
			c.flush(tally)
		}
	}
}

func (c *counter) flush(tally *checkerboard.Tally) {
	for set := range c.sums {
		for _, sum := range c.sums[set][0] {
			tally[set] += uint64(sum)
		}
		clear(c.sums[set][0][:])
	}
	c.summed = 0
}

// addLanes counts a sheet of a bundle. A whole bundle is too small to overflow the digits.
func (c *counter) addLanes(sheet []uint32, slab int) {
	c.aim(sheet, slab)
	c.kernel.run(c.runs)
}

// flushLanes sets the tallies of a bundle's replicas, for some sets of planes.
func (c *counter) flushLanes(tallies []checkerboard.Tally, sets []int) {
	// spread moves the four lowest bits of a word 16 apart, so that one addition serves four lanes.
	spread := func(word uint32) uint64 { return uint64(word&15) * (1 | 1<<15 | 1<<30 | 1<<45) & 0x0001000100010001 }
	clear(tallies)
	for _, set := range sets {
		digits := c.sums[set][:]
		for len(digits) > 0 && digits[len(digits)-1] == [circuit.VectorWords]uint32{} {
			digits = digits[:len(digits)-1]
		}
		for lane := 0; lane < 32*circuit.VectorWords; lane += 4 {
			var counts uint64
			for i := range digits {
				counts += spread(digits[i][lane/32]>>(lane%32)) << i
			}
			for i, four := 0, tallies[lane&(len(tallies)-1):]; i < 4; i++ {
				four[i][set] += counts >> (16 * i) & 0xFFFF
			}
		}
		clear(digits)
	}
}
