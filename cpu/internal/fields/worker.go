package fields

import (
	"slices"
	"unsafe"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// The planes that RK4 keeps at once: of both fields, and of tags.
const (
	scratchPlanes = 13
	tagPlanes     = 6
)

// box is a range of sites along x, y and z.
type box struct{ first, end [3]int }

func (b box) side(axis int) int { return b.end[axis] - b.first[axis] }

// task asks for the next step of a box of src. A site's result goes to its place in dst, plus offset bytes.
type task struct {
	box
	src    grid
	dst    [2][]byte
	offset int
}

// worker steps one thread's tiles. Its scratch holds a few planes of a tile with their halo, and
// moves along z; see wavefront.go.
//
// A row is aligned to a vector, and its left halo lies at the end of the row before. All
// stages but the last run over halos and padding alike. What they make of the padding spreads by
// one site a stage, and so never reaches the tile.
type worker struct {
	*layout
	kernels kernels
	numbers *numbers
	// tagScratch has the layout of the scratch, with a byte for each value. It is empty without tags.
	scratch, tagScratch []byte
	// zeros is a row of what lies beyond a closed edge, as values and as tags.
	zeros []byte
	// align divides the start of every row, and is no less than a halo.
	align, rowPitch int
	// haloRows lie on either side of the tile, and fieldBytes is the room for one field's plane.
	haloRows, fieldBytes int
	stages               []operands
	averaging            operands

	task
	// stride is the bytes between neighbours of the lattice along each axis.
	stride        [3]int
	columns, rows []segment
	rectangle     rectangle
	// bypassesCache is true if the task's results are stored past the cache.
	bypassesCache bool

	// seen holds the extremes of each field that the task has loaded.
	seen    [2]extremes
	unused  extremes
	inspect func()
	// fault is the first that the tasks of this step have found.
	fault model.Fault
	_     memory.Padding
}

// pitch is the bytes from row to row of the scratch. The last align of them hold no site of the tile.
func (l *layout) pitch(align int) int {
	return roundUp(l.tile[0]*l.size+max(align, 2*l.HaloWidth()*l.size), align)
}

func (l *layout) haloRows() int {
	if l.dim == 3 {
		return l.HaloWidth()
	}
	return 0
}

// margin comes before a plane's first row: its left halo, and room to read beyond that.
const margin = 2 * memory.Alignment

func (l *layout) fieldBytes() int {
	return padded(margin + (l.tile[1]+2*l.haloRows())*l.pitch(memory.Alignment))
}

func (l *layout) scratchBytes() int { return 2*scratchPlanes*l.fieldBytes() + margin }

func (l *layout) tagScratchBytes() int { return l.tagBytes(tagPlanes*l.fieldBytes() + margin) }

func newWorker(l *layout, k kernels, n *numbers, scratch, tagScratch []byte) *worker {
	w := &worker{layout: l, kernels: k, numbers: n, scratch: scratch, tagScratch: tagScratch, haloRows: l.haloRows(), fieldBytes: l.fieldBytes()}
	w.align = roundUp(l.HaloWidth()*l.size, k.vector)
	w.rowPitch = l.pitch(w.align)
	common := operands{scratch: scratch, fieldPitch: w.fieldBytes, pitch: w.rowPitch, dim: l.dim, count: float64(2 * l.dim), kinds: l.Rules.Kinds()}
	w.averaging = common
	w.averaging.count, w.averaging.self = float64(l.Averaged), float64(l.Averaged%2)
	if l.Averaged > 0 {
		common.dim = 0
	}
	w.stages = slices.Repeat([]operands{common}, len(l.Stages))
	if l.Tagged() {
		w.zeros, w.averaging.table = make([]byte, w.rowPitch), &n.tables[len(w.stages)]
		for i := range w.stages {
			w.stages[i].table = &n.tables[i]
		}
	}
	w.inspect, w.rectangle.headMask = newInspector(w), headMask(l.size)
	return w
}

// plane returns the offset of the first row of plane i, halo included.
func (w *worker) plane(i int) int { return margin + 2*i*w.fieldBytes }

// tagsAt returns the tags of the tile's plane z, from the value at an offset in a plane on.
func (w *worker) tagsAt(z, offset int) []byte {
	return w.tagScratch[(margin+(z+tagPlanes)%tagPlanes*w.fieldBytes+offset)/w.size:]
}

// advance does a task.
func (w *worker) advance(t task) {
	w.task, w.seen = t, [2]extremes{}
	w.stride = [3]int{w.size, w.size * t.src.sides[0], w.size * t.src.sides[0] * t.src.sides[1]}
	w.columns, w.rows = w.segments(w.columns[:0], 0, w.HaloWidth()), w.segments(w.rows[:0], 1, w.haloRows)
	w.bypassesCache = w.nonTemporal && w.storesWholeLines()
	for i := range w.stages {
		w.stages[i].rates = w.numbers.tables[i].byKind[0]
	}
	w.stepTile()
	w.inspect()
}

// storesWholeLines reports whether every row of the task's results begins and ends with a cache line.
func (w *worker) storesWholeLines() bool {
	first := uintptr(w.offset + w.site(0, w.first[2]))
	bounds := (address(w.dst[0]) + first) | (address(w.dst[1]) + first) | uintptr(w.side(0)*w.size)
	if w.dim > 1 {
		bounds |= uintptr(w.stride[1])
	}
	return bounds%memory.Alignment == 0
}

// rowOffset returns the offset in a plane of the tile's row y, which is negative in the halo.
func (w *worker) rowOffset(y int) int { return (w.haloRows + y) * w.rowPitch }

// inputs names the planes that a kernel takes: those around its results, and those that it adds to.
type inputs struct{ below, centre, above, base, partial int }

func (w *worker) setInputs(o *operands, in inputs, z, start int) {
	if o.table != nil {
		o.tags = w.tagsAt(z, start)
	}
	o.below, o.centre, o.above = w.plane(in.below)+start, w.plane(in.centre)+start, w.plane(in.above)+start
	o.base, o.partial = w.plane(in.base)+start, w.plane(in.partial)+start
}

// site returns the offset in a field of the lattice of the tile's row y in plane z.
func (w *worker) site(y, z int) int {
	return z*w.stride[2] + (w.first[1]+y)*w.stride[1] + w.first[0]*w.size
}

// prefetch has the kernels bring rows of the lattice into the cache, as many as they compute: first
// those that are loaded next, and then those that are stored next. Each kernel takes one field.
func (w *worker) prefetch(loaded, stored int) {
	from, to := uintptr(loaded-w.HaloWidth()*w.size), uintptr(w.offset+stored)
	rows := [4]uintptr{address(w.src.fields[0]) + from, address(w.src.fields[1]) + from, address(w.dst[0]) + to, address(w.dst[1]) + to}
	if w.bypassesCache { // The later kernels then take the rows that the first two fall short of.
		further := uintptr(w.haloRows * w.stride[1])
		rows[2], rows[3] = rows[0]+further, rows[1]+further
	}
	for i := range w.stages {
		w.stages[i].prefetch, w.stages[i].prefetchPitch = rows[i], w.stride[1]
	}
	w.averaging.prefetch, w.averaging.prefetchPitch = rows[min(len(w.stages), 3)], w.stride[1]
}

func address(data []byte) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(data))) }

// toScratch runs a kernel within the scratch, on those rows of a band of plane z that lie within halo of the tile.
func (w *worker) toScratch(k kernel, o *operands, in inputs, out, z int, b band, halo int) {
	halo = min(halo, w.haloRows)
	start := w.rowOffset(max(b.first, -halo)) - w.align
	stop := w.rowOffset(w.side(1)+halo-1) + roundUp((w.side(0)+w.HaloWidth())*w.size, w.align)
	if b.end < w.allRows().end {
		// The end of the last row, which may hold its right halo, belongs to the next band.
		stop = min(stop, w.rowOffset(b.end)-w.align)
	}
	if start >= stop {
		return
	}
	w.setInputs(o, in, z, start)
	o.width, o.span = w.rowPitch, stop-start
	if w.side(0) == w.src.sides[0] {
		o.width = o.span // What is prefetched has no gaps either.
	}
	w.setScratchOutput(o, w.plane(out)+start)
	k(o)
}

func (w *worker) setScratchOutput(o *operands, at int) {
	o.prey, o.predators, o.outPitch = w.scratch[at:], w.scratch[at+w.fieldBytes:], w.rowPitch
	o.nonTemporal = false
}

// toLattice runs the kernel that ends a step, and stores a band of the tile's plane z. It may
// overwrite that band of the plane spare.
func (w *worker) toLattice(k kernel, o *operands, in inputs, spare, z int, b band) {
	first, end := max(b.first, 0), min(b.end, w.side(1))
	if first >= end {
		return
	}
	w.setInputs(o, in, z, w.rowOffset(first))
	o.width = w.side(0) * w.size
	o.span = (end-first-1)*w.rowPitch + o.width
	at := w.offset + w.site(first, z)
	if o.width < w.kernels.vector {
		w.toLatticeNarrow(k, o, w.plane(spare)+w.rowOffset(first), at, end-first)
		return
	}
	o.prey, o.predators, o.outPitch, o.nonTemporal = w.dst[0][at:], w.dst[1][at:], w.stride[1], w.bypassesCache
	k(o)
}

// toLatticeNarrow serves rows that are shorter than a vector.
func (w *worker) toLatticeNarrow(k kernel, o *operands, spare, at, rows int) {
	width := o.width
	o.width, o.span = w.kernels.vector, o.span-width+w.kernels.vector
	w.setScratchOutput(o, spare)
	k(o)
	r := &w.rectangle
	r.dstPitch, r.srcPitch, r.width, r.rows, r.seen = w.stride[1], w.rowPitch, width, rows, &w.unused
	for field, results := range [][]byte{o.prey, o.predators} {
		r.dst, r.src = w.dst[field][at:], results
		w.kernels.copy(r)
	}
}
