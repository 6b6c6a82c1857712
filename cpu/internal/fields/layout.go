package fields

import (
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// sizes are the numbers that were tuned for speed. Tests shrink them, so that small lattices take
// the paths of large ones.
type sizes struct {
	// rowBytes is the longest row of a tile, by dimension less one.
	rowBytes [3]int
	// planeBytes is about one field's plane of a tile in 3D. A window has 26, and should fit in the L2 cache.
	planeBytes int
	// A block has at least blockSlices, which repays the slices that are computed twice at its
	// ends, and blockBytes of each field, below which a second copy of the lattice is no burden.
	blockSlices, blockBytes int
	// workerSites is the least work that repays waking a thread.
	workerSites int
	// streamBytes is the size of a field from which results bypass the cache.
	streamBytes int
}

func defaultSizes() sizes {
	return sizes{
		rowBytes: [3]int{16 << 10, 16 << 10, 1 << 10}, planeBytes: 24 << 10,
		blockSlices: 64, blockBytes: 64 << 20, workerSites: 1 << 15, streamBytes: 8 << 20,
	}
}

// layout says where a slab lies in memory and how a step is cut up.
//
// A step moves the slab by shift slices, down and up in turn, a block at a time. The results of a
// block thus land on slices that no later block reads, and its tiles can be done in any order.
// A small slab is one block, and its two places do not overlap.
type layout struct {
	stencil.Slab
	// size is the bytes of a value.
	size, dim    int
	block, shift int
	// tile is the most sites of a tile along x and y.
	tile    [2]int
	workers int
	stream  bool
}

func newLayout(slab stencil.Slab, threads int, s sizes) *layout {
	const mostBlocks = 16
	l := &layout{Slab: slab, size: slab.Array.Element.Size(), dim: len(slab.Array.Shape)}
	l.block = max(s.blockSlices, s.blockBytes/l.SliceBytes(), l.Slices/mostBlocks)
	if l.shift = l.block + l.Reach(); l.shift+l.rimSlices() >= l.Slices {
		l.block, l.shift = l.Slices, l.Slices
	}
	sides := l.sides(l.Slices)
	l.tile[0] = evenShare(sides[0], s.rowBytes[l.dim-1]/l.size, memory.Alignment/l.size)
	l.tile[1] = evenShare(sides[1], max(1, s.planeBytes/l.pitch(memory.Alignment)), 1)
	l.workers = max(1, min(threads, l.block*l.SliceSites/s.workerSites))
	l.stream = l.Slices*l.SliceBytes() >= s.streamBytes
	return l
}

// evenShare returns a multiple of unit that cuts total into nearly equal parts of about most or less.
func evenShare(total, most, unit int) int {
	return roundUp(ceilDiv(total, ceilDiv(total, most)), unit)
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func roundUp(a, unit int) int { return ceilDiv(a, unit) * unit }

// grid is two fields that are periodic along x, y and z. In 2D the last axis is called z.
type grid struct {
	fields [2][]byte
	sides  [3]int
}

func (l *layout) grid(fields [2][]byte) grid {
	return grid{fields, l.sides(len(fields[0]) / l.SliceBytes())}
}

func (l *layout) sides(slices int) [3]int {
	sides := [3]int{1, 1, 1}
	copy(sides[:], l.Array.Shape[:l.dim-1])
	sides[l.lastAxis()] = slices
	return sides
}

func (l *layout) lastAxis() int {
	if l.dim == 1 {
		return 0
	}
	return 2
}

func (l *layout) slices(field []byte, first, count int) []byte {
	return field[first*l.SliceBytes():][:count*l.SliceBytes()]
}

// hasRim reports whether the slices beyond the slab's ends are out of reach during a step.
func (l *layout) hasRim() bool { return l.Ring != nil || l.shift < l.Slices }

func (l *layout) rimSlices() int { return l.Rim().Slices }

func (l *layout) rimBytes() int {
	if !l.hasRim() {
		return 0
	}
	return l.rimSlices() * l.SliceBytes()
}

func (l *layout) trackBytes() int { return (l.Slices + l.shift) * l.SliceBytes() }

func (l *layout) bytes() int {
	return 2*padded(l.trackBytes()) + 2*padded(l.rimBytes()) + l.workers*padded(l.windowBytes())
}

// padded rounds up to an odd number of cache lines, so that equal places in successive arrays fall
// into different sets of the cache.
func padded(bytes int) int { return (ceilDiv(bytes, memory.Alignment) | 1) * memory.Alignment }
