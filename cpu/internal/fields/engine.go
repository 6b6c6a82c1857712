// Package fields integrates the Lotka-Volterra equations on all cores. A step reads and writes the
// lattice once: its stages are fused in a window that stays in the cache (window.go), and a large
// lattice is updated in place (layout.go).
package fields

import (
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
	// tracks hold the fields, at the start or, if raised, shift slices further on.
	tracks  [2][]byte
	raised  bool
	rim     grid
	windows []*window
	team    *team
}

// Bytes returns the memory that New takes.
func Bytes(slab stencil.Slab, options Options) int {
	return newLayout(slab, options.Threads, defaultSizes()).bytes()
}

// New returns an engine with zero fields, once its kernels have passed a check against plain Go.
func New(slab stencil.Slab, options Options) (lattice.Engine, error) {
	kernels := kernelsFor(options.SIMD, slab.Array.Element)
	if options.SIMD != simd.None {
		if err := checkKernels(kernels, slab); err != nil {
			return nil, err
		}
	}
	return newEngine(newLayout(slab, options.Threads, defaultSizes()), kernels)
}

func newEngine(l *layout, k kernels) (*engine, error) {
	block, err := memory.Allocate(l.bytes())
	if err != nil {
		return nil, err
	}
	e := &engine{layout: l, kernels: k, memory: block, team: newTeam(l.workers)}
	free := block.Bytes
	take := func(bytes int) []byte {
		part := free[:bytes:bytes]
		free = free[padded(bytes):]
		return part
	}
	e.tracks = [2][]byte{take(l.trackBytes()), take(l.trackBytes())}
	e.rim = l.grid([2][]byte{take(l.rimBytes()), take(l.rimBytes())})
	for range l.workers {
		e.windows = append(e.windows, newWindow(l, k, take(l.windowBytes())))
	}
	return e, nil
}

// fields returns one of the two places of the slab.
func (e *engine) fields(raised bool) (fields [2][]byte) {
	first := 0
	if raised {
		first = e.shift
	}
	for field, track := range e.tracks {
		fields[field] = e.slices(track, first, e.Slices)
	}
	return fields
}

func (e *engine) Advance(steps int64, rows [][]float64) (int, error) {
	for i, row := range rows {
		finite := true
		// The ranks of a ring must stay in step, so they stop only where they compare notes.
		for left := steps; left > 0 && (finite || e.Ring != nil); left-- {
			var err error
			if finite, err = e.step(); err != nil {
				return i, err
			}
		}
		var totals [2]stencil.Total
		if !finite {
			totals[0].AddNotFinite()
		} else if row != nil {
			totals = e.totals()
		}
		if err := e.Report(row, &totals, e.Step); err != nil {
			return i, err
		}
	}
	return len(rows), nil
}

func (e *engine) Measure(row []float64) error {
	totals := e.totals()
	return e.Report(row, &totals, e.Step)
}

func (e *engine) Read(first int, dst []byte) error {
	if e.Ring != nil {
		clear(dst)
	}
	for _, piece := range e.Pieces(first, dst) {
		copy(piece.Data, e.fields(e.raised)[piece.Field][piece.Site*e.size:])
	}
	return nil
}

func (e *engine) Write(first int, src []byte) error {
	for _, piece := range e.Pieces(first, src) {
		copy(e.fields(e.raised)[piece.Field][piece.Site*e.size:], piece.Data)
	}
	return nil
}

func (e *engine) Close() error { return e.memory.Free() }
