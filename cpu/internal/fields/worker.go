package fields

import (
	"slices"
	"unsafe"

	"github.com/lotka-sim/lotka/cpu/internal/x86"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// The planes that RK4 keeps at once: of all fields, and of tags and maps.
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
	dst    layers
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
	passes  [kernelCount]kernel
	numbers *numbers
	// tagScratch has the layout of the scratch, with a byte for each value. It is empty without tags.
	scratch, tagScratch []byte
	// zeros is a row of what lies beyond a closed edge, as values and as tags.
	zeros []byte
	// align divides the start of every row, and is no less than a halo.
	align, rowPitch int
	// haloRows lie on either side of the tile, and fieldBytes is the room for one field's plane, and planeBytes for all.
	haloRows, fieldBytes, planeBytes int
	// stages holds the operands of each, and final those of the kernel that ends a step.
	stages []x86.Rows
	final  *x86.Rows

	task
	// stride is the bytes between neighbours of the lattice along each axis.
	stride        [3]int
	columns, rows []segment
	rectangle     rectangle
	// bypassesCache is true if the task's results are stored past the cache.
	bypassesCache bool

	// seen holds the extremes of each field that the task has loaded.
	seen    [model.MaxFields]extremes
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

// align is worker.align for vectors of so many bytes.
func (l *layout) align(vector int) int { return roundUp(l.HaloWidth()*l.size, vector) }

// prefetches is the number of fields that each kernel of a step prefetches.
func (l *layout) prefetches() int {
	if len(l.Stages) == 1 && l.Averaged == 0 {
		return l.Fields()
	}
	return ceilDiv(l.Fields(), 2)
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

func (l *layout) scratchBytes() int {
	return (scratchPlanes*l.Fields()+tagPlanes*len(l.Program.Maps))*l.fieldBytes() + margin
}

func (l *layout) tagScratchBytes() int { return l.tagBytes(tagPlanes*l.fieldBytes() + margin) }

func newWorker(e *engine, scratch, tagScratch []byte) *worker {
	l := e.layout
	w := &worker{layout: l, kernels: e.kernels, numbers: e.numbers, scratch: scratch, tagScratch: tagScratch, haloRows: l.haloRows(), fieldBytes: l.fieldBytes()}
	w.align = l.align(e.kernels.vector)
	w.rowPitch, w.planeBytes = l.pitch(w.align), l.Fields()*w.fieldBytes
	for i, bind := range e.compiled.binds {
		if same := slices.Index(e.compiled.stencils[:i], e.compiled.stencils[i]); same >= 0 {
			w.passes[i] = w.passes[same]
		} else {
			w.passes[i] = bind()
		}
	}
	for _, table := range e.numbers.tables {
		w.stages = append(w.stages, x86.Rows{Scratch: scratch, Table: table})
	}
	if w.final = &w.stages[len(w.stages)-1]; l.Averaged > 0 {
		w.final = &x86.Rows{Scratch: scratch}
	}
	if l.Tagged() {
		w.zeros = make([]byte, w.rowPitch)
	}
	w.inspect, w.rectangle.headMask = newInspector(w), headMask(l.size)
	return w
}

// plane returns the offset of the first row of plane i, halo included.
func (w *worker) plane(i int) int { return margin + i*w.planeBytes }

// mapsAt is plane for the maps of the tile's plane z.
func (w *worker) mapsAt(z int) int {
	return w.plane(scratchPlanes) + (z+tagPlanes)%tagPlanes*len(w.Program.Maps)*w.fieldBytes
}

// tagsAt returns the tags of the tile's plane z, from the value at an offset in a plane on.
func (w *worker) tagsAt(z, offset int) []byte {
	return w.tagScratch[(margin+(z+tagPlanes)%tagPlanes*w.fieldBytes+offset)/w.size:]
}

// advance does a task.
func (w *worker) advance(t task) {
	w.task = t
	clear(w.seen[:w.Fields()])
	w.stride = [3]int{w.size, w.size * t.src.sides[0], w.size * t.src.sides[0] * t.src.sides[1]}
	w.columns, w.rows = w.segments(w.columns[:0], 0, w.HaloWidth()), w.segments(w.rows[:0], 1, w.haloRows)
	w.bypassesCache = w.nonTemporal && w.storesWholeLines()
	w.stepTile()
	w.inspect()
}

// storesWholeLines reports whether every row of the task's results begins and ends with a cache line.
func (w *worker) storesWholeLines() bool {
	first := uintptr(w.offset + w.site(0, w.first[2]))
	bounds := (address(w.dst.data) + first) | uintptr(w.side(0)*w.size)
	if w.dim > 1 {
		bounds |= uintptr(w.stride[1])
	}
	return bounds%memory.Alignment == 0
}

// rowOffset returns the offset in a plane of the tile's row y, which is negative in the halo.
func (w *worker) rowOffset(y int) int { return (w.haloRows + y) * w.rowPitch }

// inputs names the planes that a kernel takes: those around its results, and those that it adds to.
type inputs struct{ below, centre, above, base, partial int }

func (w *worker) setInputs(o *x86.Rows, in inputs, z, start int) {
	if len(w.tagScratch) > 0 {
		o.Tags = w.tagsAt(z, start)
	}
	if len(w.Program.Maps) > 0 {
		o.Maps = w.mapsAt(z) + start
	}
	o.Below, o.Centre, o.Above = w.plane(in.below)+start, w.plane(in.centre)+start, w.plane(in.above)+start
	o.Base, o.Partial = w.plane(in.base)+start, w.plane(in.partial)+start
}

// site returns the offset in a field of the lattice of the tile's row y in plane z.
func (w *worker) site(y, z int) int {
	return z*w.stride[2] + (w.first[1]+y)*w.stride[1] + w.first[0]*w.size
}

// prefetch has the kernels bring rows of the lattice into the cache, as many as they compute: first
// those that are loaded next, and then those that are stored next. Each kernel takes half the fields.
func (w *worker) prefetch(loaded, stored int) {
	from, to := address(w.src.fields.data)+uintptr(loaded-w.HaloWidth()*w.size), address(w.dst.data)+uintptr(w.offset+stored)
	starts, pitches := [2]uintptr{from, to}, [2]int{w.src.fields.pitch, w.dst.pitch}
	if w.bypassesCache { // The later kernels then take the rows that the first two fall short of.
		starts[1], pitches[1] = from+uintptr(w.haloRows*w.stride[1]), pitches[0]
	}
	set := func(o *x86.Rows, turn int) {
		o.Prefetch = starts[turn/2] + uintptr(turn%2*(w.Array.Layers/2)*pitches[turn/2])
		o.PrefetchPitch, o.PrefetchFieldPitch = w.stride[1], pitches[turn/2]
	}
	set(w.final, min(len(w.stages), 3))
	for i := range w.stages {
		set(&w.stages[i], i)
	}
}

func address(data []byte) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(data))) }

// toScratch runs a kernel within the scratch, on those rows of a band of plane z that lie within halo of the tile.
func (w *worker) toScratch(k kernel, o *x86.Rows, in inputs, out, z int, b band, halo int) {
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
	o.Width, o.Span = w.rowPitch, stop-start
	if w.side(0) == w.src.sides[0] {
		o.Width = o.Span // What is prefetched has no gaps either.
	}
	w.setScratchOutput(o, w.plane(out)+start)
	k(o)
}

func (w *worker) setScratchOutput(o *x86.Rows, at int) {
	o.Out, o.OutPitch, o.OutFieldPitch = w.scratch[at:], w.rowPitch, w.fieldBytes
}

// toLattice runs the kernel that ends a step, and stores a band of the tile's plane z. It may
// overwrite that band of the plane spare.
func (w *worker) toLattice(in inputs, spare, z int, b band) {
	o, k := w.final, w.passes[lastKernel]
	first, end := max(b.first, 0), min(b.end, w.side(1))
	if first >= end {
		return
	}
	w.setInputs(o, in, z, w.rowOffset(first))
	o.Width = w.side(0) * w.size
	o.Span = (end-first-1)*w.rowPitch + o.Width
	at := w.offset + w.site(first, z)
	if o.Width < w.kernels.vector {
		w.toLatticeNarrow(k, o, w.plane(spare)+w.rowOffset(first), at, end-first)
		return
	}
	if o.Out, o.OutPitch, o.OutFieldPitch = w.dst.data[at:], w.stride[1], w.dst.pitch; w.bypassesCache {
		k = w.passes[bypassKernel]
	}
	k(o)
}

// toLatticeNarrow serves rows that are shorter than a vector.
func (w *worker) toLatticeNarrow(k kernel, o *x86.Rows, spare, at, rows int) {
	width := o.Width
	o.Width, o.Span = w.kernels.vector, o.Span-width+w.kernels.vector
	w.setScratchOutput(o, spare)
	k(o)
	r := &w.rectangle
	r.dstPitch, r.srcPitch, r.width, r.rows, r.seen = w.stride[1], w.rowPitch, width, rows, &w.unused
	for field := range w.Fields() {
		r.dst, r.src = w.dst.layer(field)[at:], o.Out[field*w.fieldBytes:]
		w.kernels.copy(r)
	}
}
