package fields

import (
	"errors"

	"github.com/lotka-sim/lotka/cpu/internal/pool"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// Options says how the work is done. They do not change its result.
type Options struct {
	// SIMD is a resolved instruction set.
	SIMD    simd.Set
	Threads int
}

type engine struct {
	*layout
	kernels  kernels
	compiled compiled
	memory   *memory.Block
	// The slab's fields lie at the start of their storage or, if atEnd, spareSlices further on.
	storage, boundary grid
	atEnd             bool
	numbers           *numbers
	workers           []*worker
	pool              *pool.Pool
}

// Bytes returns the memory that New takes.
func Bytes(slab stencil.Slab, options Options) int {
	return newLayout(slab, options.Threads, tuningFor(slab, options.Threads)).bytes()
}

// New returns an engine with zero fields, once its kernels have passed a check against plain Go.
func New(slab stencil.Slab, options Options) (lattice.Engine, error) {
	e, err := newEngine(newLayout(slab, options.Threads, tuningFor(slab, options.Threads)), kernelsFor(options.SIMD, slab.Array.Element.Size()))
	if err != nil {
		return nil, err
	}
	if options.SIMD != simd.None {
		if err := e.checkKernels(); err != nil {
			return nil, errors.Join(err, e.Close())
		}
	}
	return e, nil
}

func newEngine(l *layout, k kernels) (_ *engine, err error) {
	e := &engine{layout: l, kernels: k, numbers: newNumbers(&l.Slab), pool: pool.New(l.threads, withoutDenormals)}
	if e.compiled, err = k.compileFor(l); err != nil {
		return nil, err
	}
	if e.memory, err = memory.Allocate(l.bytes()); err != nil {
		return nil, errors.Join(err, e.compiled.free())
	}
	free := e.memory.Bytes
	takeLayers := func(count, bytes int) layers {
		part := free[:layerBytes(count, bytes)]
		free = free[len(part):]
		return layers{part, count, bytes, padded(bytes)}
	}
	take := func(bytes int) []byte { return takeLayers(1, bytes).layer(0) }
	takeGrid := func(bytes, storage int) grid {
		return grid{takeLayers(l.Fields(), storage), takeLayers(len(l.Program.Maps), bytes), take(l.tagBytes(bytes)), l.sides(bytes / l.SliceBytes())}
	}
	e.storage, e.boundary = takeGrid(l.Slices*l.SliceBytes(), l.storageBytes()), takeGrid(l.boundaryBytes(), l.boundaryBytes())
	for range l.threads {
		e.workers = append(e.workers, newWorker(e, take(l.scratchBytes()), take(l.tagScratchBytes())))
	}
	e.touchPages()
	e.readWorld()
	return e, nil
}

// readWorld fills in the tags and the maps.
func (e *engine) readWorld() {
	if e.Tagged() {
		e.ReadTags(0, e.storage.tags)
		e.OnBoundary(e.SliceSites, e.ReadTags)(0, e.boundary.tags)
	}
	for i := range e.Program.Maps {
		read := func(first int, dst []byte) { e.ReadMap(i, first, dst) }
		read(0, e.storage.maps.layer(i))
		e.OnBoundary(e.SliceBytes(), read)(0, e.boundary.maps.layer(i))
	}
}

// touchPages has the system provide the storage now, on all threads, and not page by page to the
// one thread that writes the start.
func (e *engine) touchPages() {
	const pieceBytes = 16 << 20
	all := e.storage.fields.data
	e.pool.Run(ceilDiv(len(all), pieceBytes), func(_, job int) {
		memory.Touch(all[job*pieceBytes : min(len(all), (job+1)*pieceBytes)])
	})
}

// fields returns one of the two places of the slab.
func (e *engine) fields(atEnd bool) layers {
	fields := e.storage.fields
	if fields.bytes = e.Slices * e.SliceBytes(); atEnd {
		fields.data = fields.data[e.spareSlices*e.SliceBytes():]
	}
	return fields
}

func (e *engine) Advance(steps int64, rows [][]float64) (filled int, err error) {
	for stop := range e.Stops(steps, rows) {
		for e.Step < stop.Step {
			if err := e.step(); err != nil {
				return filled, err
			}
		}
		var totals []stencil.Total
		if stop.NeedsTotals() {
			totals = e.totals()
		}
		if err := e.Report(stop, totals); err != nil {
			return filled, err
		}
		if stop.EndsRow {
			filled++
		}
	}
	return filled, nil
}

func (e *engine) Measure(row []float64) error {
	_, err := e.Advance(0, [][]float64{row})
	return err
}

func (e *engine) Read(first int, dst []byte) error {
	if e.Ring != nil {
		clear(dst)
	}
	for _, piece := range e.Pieces(first, dst) {
		copy(piece.Data, e.fields(e.atEnd).layer(piece.Field)[piece.Site*e.size:])
	}
	return nil
}

func (e *engine) Write(first int, src []byte) error {
	for _, piece := range e.Pieces(first, src) {
		copy(e.fields(e.atEnd).layer(piece.Field)[piece.Site*e.size:], piece.Data)
	}
	return nil
}

func (e *engine) Close() error { return errors.Join(e.memory.Free(), e.compiled.free()) }
