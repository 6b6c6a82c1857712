package fields

import (
	"math"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// tuning holds the sizes that were chosen for speed. Tests shrink them, so that small lattices take
// the paths of large ones.
type tuning struct {
	// rowBytes is the longest row of a tile, by dimension less one.
	rowBytes [3]int
	// planeBytes is about one field's plane of a tile in 3D, and bandBytes a band of it. For two
	// fields a worker has 26 planes, which should fit in its share of the L3 cache, and their bands in the L2 cache.
	planeBytes, bandBytes int
	// bandFronts is the number of fronts that a band goes through before the next one starts.
	bandFronts int
	// A block has at least blockSlices, which repays the slices that are computed twice at its
	// ends, and blockBytes of each field, below which a second copy of the lattice is no burden.
	blockSlices, blockBytes int
	// threadSites is the least work that repays waking a thread.
	threadSites int
	// nonTemporalBytes is the size of a field from which results bypass the cache.
	nonTemporalBytes int
}

// defaultTuning is for a few cores.
func defaultTuning() tuning {
	return tuning{
		rowBytes: [3]int{16 << 10, 16 << 10, 2 << 10}, planeBytes: 140 << 10, bandBytes: 14 << 10, bandFronts: 16,
		blockSlices: 64, blockBytes: 64 << 20, threadSites: 1 << 15, nonTemporalBytes: math.MaxInt,
	}
}

// tuningFor spares the L3 cache and the memory's bandwidth where many cores may share them.
func tuningFor(slab stencil.Slab, threads int) tuning {
	const fewCores = 4
	t, cores := defaultTuning(), threads
	if slab.Ring != nil {
		cores *= slab.Ring.Size()
	}
	if cores > fewCores {
		t.rowBytes[2], t.planeBytes, t.nonTemporalBytes = 1<<10, 36<<10, 8<<20
	}
	// More fields share the same caches.
	if layers := slab.Fields() + len(slab.Program.Maps)/2; layers > 2 {
		t.planeBytes, t.bandBytes = 2*t.planeBytes/layers, 2*t.bandBytes/layers
		if t.rowBytes[0], t.rowBytes[1] = 2*t.rowBytes[0]/layers, 2*t.rowBytes[1]/layers; layers > 4 {
			t.rowBytes[2] /= 2
		}
	}
	return t
}

// layout says where a slab lies in memory and how a step is cut up.
//
// A field's storage is spareSlices longer than the field. A step moves the field from one end of it
// to the other, a block of slices at a time. The results of a block thus land on slices that no
// later block reads, and its tiles can be done in any order.
// A small slab is one block, and its two places do not overlap.
type layout struct {
	stencil.Slab
	// size is the bytes of a value.
	size, dim int
	// closed goes by the axes of a grid.
	closed             [3]bool
	block, spareSlices int
	// tile is the most sites of a tile along x and y.
	tile                 [2]int
	bandRows, bandFronts int
	threads              int
	nonTemporal          bool
}

func newLayout(slab stencil.Slab, threads int, t tuning) *layout {
	const mostBlocks = 16
	l := &layout{Slab: slab, size: slab.Array.Element.Size(), dim: len(slab.Array.Shape)}
	closed := slab.World.Landscape.Closed()
	copy(l.closed[:], closed[:l.dim-1])
	l.closed[l.lastAxis()] = slab.EndsClosed()
	l.block = max(t.blockSlices, t.blockBytes/l.SliceBytes(), l.Slices/mostBlocks)
	if l.spareSlices = l.block + l.HaloWidth(); l.spareSlices+l.boundarySlices() >= l.Slices {
		l.block, l.spareSlices = l.Slices, l.Slices
	}
	sides := l.sides(l.Slices)
	l.tile[0] = min(sides[0], evenShare(sides[0], t.rowBytes[l.dim-1]/l.size, memory.Alignment/l.size))
	l.tile[1] = evenShare(sides[1], max(1, t.planeBytes/l.pitch(memory.Alignment)), 1)
	l.bandRows, l.bandFronts = max(1, t.bandBytes/l.pitch(memory.Alignment)), t.bandFronts
	l.threads = max(1, min(threads, l.block*l.SliceSites/t.threadSites))
	l.nonTemporal = l.Slices*l.SliceBytes() >= t.nonTemporalBytes
	return l
}

// evenShare returns a multiple of unit that cuts total into nearly equal parts of about most or less.
func evenShare(total, most, unit int) int {
	return roundUp(ceilDiv(total, ceilDiv(total, most)), unit)
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func roundUp(a, unit int) int { return ceilDiv(a, unit) * unit }

// layers is some fields or maps of so many bytes each, which lie pitch apart.
type layers struct {
	data                []byte
	count, bytes, pitch int
}

func (l layers) layer(i int) []byte { return l.data[i*l.pitch:][:l.bytes] }

// layerBytes returns the room for so many layers of so many bytes.
func layerBytes(count, bytes int) int { return count * padded(bytes) }

// grid is the fields along x, y and z, with their maps and tags if they need any. In 2D the last axis is called z.
type grid struct {
	fields, maps layers
	tags         []byte
	sides        [3]int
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

// hasBoundary reports whether the slices beyond the slab's ends cannot be read during a step.
func (l *layout) hasBoundary() bool { return l.Ring != nil || l.spareSlices < l.Slices }

func (l *layout) boundarySlices() int { return l.Boundary().Slices }

func (l *layout) boundaryBytes() int {
	if !l.hasBoundary() {
		return 0
	}
	return l.boundarySlices() * l.SliceBytes()
}

func (l *layout) storageBytes() int { return (l.Slices + l.spareSlices) * l.SliceBytes() }

// tagBytes returns the room for the tags of so many bytes of values.
func (l *layout) tagBytes(valueBytes int) int {
	if !l.Tagged() {
		return 0
	}
	return valueBytes / l.size
}

// gridBytes returns the room for a grid whose fields have so many bytes each, in a storage of so many.
func (l *layout) gridBytes(bytes, storage int) int {
	return layerBytes(l.Fields(), storage) + layerBytes(len(l.Program.Maps), bytes) + padded(l.tagBytes(bytes))
}

func (l *layout) bytes() int {
	return l.gridBytes(l.Slices*l.SliceBytes(), l.storageBytes()) + l.gridBytes(l.boundaryBytes(), l.boundaryBytes()) +
		l.threads*(padded(l.scratchBytes())+padded(l.tagScratchBytes()))
}

// padded rounds up to an odd number of cache lines, so that equal places in successive arrays fall
// into different sets of the cache.
func padded(bytes int) int { return (ceilDiv(bytes, memory.Alignment) | 1) * memory.Alignment }
