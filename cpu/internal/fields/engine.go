package fields

import (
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
	kernels kernels
	memory  *memory.Block
	// Each field lies at the start of its storage or, if atEnd, spareSlices further on.
	storage  [2][]byte
	atEnd    bool
	boundary grid
	// tags are those of the slab's sites, or empty where all are alike.
	tags    []byte
	numbers *numbers
	workers []*worker
	pool    *pool.Pool
}

// Bytes returns the memory that New takes.
func Bytes(slab stencil.Slab, options Options) int {
	return newLayout(slab, options.Threads, tuningFor(slab, options.Threads)).bytes()
}

// New returns an engine with zero fields, once its kernels have passed a check against plain Go.
func New(slab stencil.Slab, options Options) (lattice.Engine, error) {
	kernels := kernelsFor(options.SIMD, slab.Array.Element)
	if options.SIMD != simd.None {
		if err := checkKernels(kernels, slab); err != nil {
			return nil, err
		}
	}
	return newEngine(newLayout(slab, options.Threads, tuningFor(slab, options.Threads)), kernels)
}

func newEngine(l *layout, k kernels) (*engine, error) {
	block, err := memory.Allocate(l.bytes())
	if err != nil {
		return nil, err
	}
	e := &engine{layout: l, kernels: k, memory: block, numbers: newNumbers(&l.Slab), pool: pool.New(l.threads, withoutDenormals)}
	free := block.Bytes
	take := func(bytes int) []byte {
		part := free[:bytes:bytes]
		free = free[padded(bytes):]
		return part
	}
	e.storage = [2][]byte{take(l.storageBytes()), take(l.storageBytes())}
	e.tags = take(l.tagBytes(l.Slices * l.SliceBytes()))
	e.boundary = l.grid([2][]byte{take(l.boundaryBytes()), take(l.boundaryBytes())}, take(l.tagBytes(l.boundaryBytes())))
	if len(e.tags) > 0 {
		l.ReadTags(0, e.tags)
		l.ReadBoundaryTags(0, e.boundary.tags)
	}
	for range l.threads {
		e.workers = append(e.workers, newWorker(l, k, e.numbers, take(l.scratchBytes()), take(l.tagScratchBytes())))
	}
	e.touchPages()
	return e, nil
}

// touchPages has the system provide the storage now, on all threads, and not page by page to the
// one thread that writes the start.
func (e *engine) touchPages() {
	const pageBytes, pieceBytes = 4 << 10, 16 << 20
	e.pool.Run(2*ceilDiv(e.storageBytes(), pieceBytes), func(_, job int) {
		piece := e.storage[job%2][job/2*pieceBytes:]
		for at := 0; at < min(len(piece), pieceBytes); at += pageBytes {
			piece[at] = 0
		}
	})
}

// fields returns one of the two places of the slab.
func (e *engine) fields(atEnd bool) (fields [2][]byte) {
	first := 0
	if atEnd {
		first = e.spareSlices
	}
	for field, values := range e.storage {
		fields[field] = e.slices(values, first, e.Slices)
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
		var totals [2]stencil.Total
		if stop.NeedsTotals() {
			totals = e.totals()
		}
		if err := e.Report(stop, &totals); err != nil {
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
		copy(piece.Data, e.fields(e.atEnd)[piece.Field][piece.Site*e.size:])
	}
	return nil
}

func (e *engine) Write(first int, src []byte) error {
	for _, piece := range e.Pieces(first, src) {
		copy(e.fields(e.atEnd)[piece.Field][piece.Site*e.size:], piece.Data)
	}
	return nil
}

func (e *engine) Close() error { return e.memory.Free() }
