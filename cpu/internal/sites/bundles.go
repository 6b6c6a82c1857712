package sites

import (
	"context"
	"errors"

	"github.com/lotka-sim/lotka/cpu/internal/pool"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/random"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

// BundlePlan is a checked request for an engine with a replica in each bit.
type BundlePlan struct {
	scheme *checkerboard.Scheme
	set    simd.Set
	// The replicas lie in the bundles, which may hold others too. Both are counted from 0.
	replicas, bundles lattice.Span
	threads           int
}

// PrepareBundles plans an engine for some replicas, with at most so many threads.
func PrepareBundles(scheme *checkerboard.Scheme, replicas lattice.Span, set simd.Set, threads int) *BundlePlan {
	bundles := replicas.InUnitsOf(scheme.Bundle)
	return &BundlePlan{scheme, set, replicas, bundles, min(threads, bundles.Len())}
}

func (p *BundlePlan) bundleWords() int { return 2 * p.scheme.Slabs() * p.scheme.SheetWords() }

// Bytes returns the memory that the engine needs.
func (p *BundlePlan) Bytes() int {
	return 4*(p.bundles.Len()*p.bundleWords()+p.scheme.Shape.Sites()) + 400*p.scheme.SheetBlocks() + p.threads<<17
}

// bundleEngine has each thread take one bundle after another through all the steps of a call.
type bundleEngine struct {
	*BundlePlan
	states  checkerboard.ReplicaWords
	kernels *kernels
	block   *memory.Block
	workers []*worker
	pool    *pool.Pool
	sets    []int

	seed uint64
	// It is at step now, and has taken so many since Begin, parts of steps included.
	now, taken int64
}

// Open checks the kernels against their plain twins, and allocates the lattices.
func (p *BundlePlan) Open() (lattice.Engine, error) {
	kernels, err := loadKernels(p.scheme, p.set)
	if err != nil {
		return nil, err
	}
	block, err := memory.Allocate(4 * p.bundles.Len() * p.bundleWords())
	if err != nil {
		return nil, errors.Join(err, kernels.close())
	}
	e := &bundleEngine{BundlePlan: p, kernels: kernels, block: block, pool: pool.New(p.threads, nil), sets: p.scheme.CountedSets()}
	e.states = checkerboard.ReplicaWords{
		Sites: p.scheme.SiteWords(), Planes: p.scheme.Planes, PlaneStride: checkerboard.PlaneWords, First: p.replicas.First,
		From: func(replica int) []uint32 {
			return e.words(replica / p.scheme.Bundle)[replica%p.scheme.Bundle/checkerboard.WordReplicas:]
		},
	}
	script := newScript(p.scheme)
	for range p.threads {
		w, border := newWorker(p.scheme, script, kernels, true), newThreadBorder()
		w.above, w.below = border, border
		w.take(p.scheme, 0, p.scheme.Slabs(), nil)
		e.workers = append(e.workers, w)
	}
	return e, nil
}

func (e *bundleEngine) words(bundle int) []uint32 {
	return memory.View[uint32](e.block.Bytes)[(bundle-e.bundles.First)*e.bundleWords():][:e.bundleWords()]
}

func (e *bundleEngine) Read(first int, dst []byte) error {
	return e.scheme.Read(e.states.Read, lattice.Span{End: e.scheme.Slabs()}, first, dst)
}

func (e *bundleEngine) Write(first int, src []byte) error {
	return e.scheme.Write(e.states.Write, first, src)
}

func (e *bundleEngine) Begin(seed uint64, step int64) error {
	e.seed, e.now, e.taken = seed, step, 0
	return nil
}

func (e *bundleEngine) Measure(row []float64) error {
	_, err := e.Advance(0, [][]float64{row})
	return err
}

func (e *bundleEngine) Advance(steps int64, rows [][]float64) (int, error) {
	failures := make([]error, e.bundles.Len())
	e.pool.Run(len(failures), func(thread, i int) { failures[i] = e.advance(e.workers[thread], e.bundles.First+i, steps, rows) })
	if err := errors.Join(failures...); err != nil {
		return 0, err
	}
	e.now += steps * int64(len(rows))
	return len(rows), nil
}

// advance takes one bundle through the steps, and fills its replicas' parts of the rows.
func (e *bundleEngine) advance(w *worker, bundle int, steps int64, rows [][]float64) error {
	first, tallies := bundle*e.scheme.Bundle, make([]checkerboard.Tally, e.scheme.Bundle)
	w.words = e.words(bundle)
	w.ghost = w.sheet(0)
	w.calls[visitKernel] = e.kernels.of[visitKernel].bind(random.ReplicaSeed(e.seed, first), e.scheme.Params)
	for i, row := range rows {
		from := e.now + int64(i)*steps
		for batch := range e.scheme.Batches(from, from+steps, steps) {
			if err := w.advance(context.Background(), batch, func(int64) *checkerboard.Tally { return nil }); err != nil {
				return err
			}
			if bundle == e.bundles.First {
				e.taken += batch.Steps
			}
		}
		if row == nil {
			continue
		}
		for sheet := range 2 * e.scheme.Slabs() {
			w.counter.addLanes(w.sheet(sheet), sheet/2)
		}
		w.counter.flushLanes(tallies, e.sets)
		columns := len(row) / e.replicas.Len()
		for replica := max(first, e.replicas.First); replica < min(first+len(tallies), e.replicas.End); replica++ {
			e.scheme.FillRow(row[(replica-e.replicas.First)*columns:], tallies[replica-first])
		}
	}
	return nil
}

func (e *bundleEngine) Updates() float64 {
	return e.scheme.Updates(e.taken) * float64(e.replicas.Len())
}

func (e *bundleEngine) Close() error { return errors.Join(e.kernels.close(), e.block.Free()) }
