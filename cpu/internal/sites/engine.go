// Package sites runs the bit-sliced checkerboard on all cores. The algorithm, the layout and the
// models' rules are in internal/scheme/checkerboard at the top of the module. Here, each worker
// (worker.go) takes its slabs through a step (phase.go) with compiled circuits (kernels.go).
//
// The files generated_lipowski* are Lipowski's rule, compiled in advance.
package sites

import (
	"context"
	"errors"

	"golang.org/x/sync/errgroup"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

// Plan is a checked request for an engine.
type Plan struct {
	scheme *checkerboard.Scheme
	set    simd.Set
	ring   lattice.Ring
	// This rank has the slabs from first up to end.
	first, end int
	threads    int
}

// fewestBlocks is the least work that pays for a thread.
const fewestBlocks = 32

// Prepare plans an engine with at most so many threads. The ring may be nil.
func Prepare(scheme *checkerboard.Scheme, set simd.Set, threads int, ring lattice.Ring) (*Plan, error) {
	first, end, err := scheme.RankSlabs(ring)
	threads = max(1, min(threads, scheme.MostParts(first, end), 2*(end-first)*scheme.SheetBlocks()/fewestBlocks))
	return &Plan{scheme, set, ring, first, end, threads}, err
}

// words returns the size of this rank's slabs, and of the sheet that it borrows.
func (p *Plan) words() int {
	sheets := 2 * (p.end - p.first)
	if p.ring != nil {
		sheets++
	}
	return sheets * p.scheme.SheetWords()
}

// Bytes returns the memory that the engine needs.
func (p *Plan) Bytes() int {
	_, scratch := lineWords(p.scheme.Layout)
	return 4 * (p.words() + p.threads*scratch)
}

type engine struct {
	*Plan
	kernels    *kernels
	block      *memory.Block
	workers    []*worker
	begun, now int64
}

// Open checks the kernels against their plain twins, and allocates the lattice.
func (p *Plan) Open() (lattice.Engine, error) {
	if p.first == p.end {
		return p.scheme.Relay(p.ring), nil
	}
	kernels, err := loadKernels(p.scheme, p.set)
	if err != nil {
		return nil, err
	}
	block, err := memory.Allocate(4 * p.words())
	if err != nil {
		return nil, errors.Join(err, kernels.close())
	}
	e := &engine{Plan: p, kernels: kernels, block: block}
	e.makeWorkers()
	return e, e.Begin(0, 0)
}

func (e *engine) makeWorkers() {
	layout, words := e.scheme.Layout, memory.View[uint32](e.block.Bytes)
	rotations, used, sheetWords := rotationsOf(layout), layout.UsedLanes(0), layout.SheetWords()
	for i := range e.threads {
		from, to := layout.SplitSlabs(e.first, e.end, i, e.threads)
		from, to = from-e.first, to-e.first
		e.workers = append(e.workers, &worker{
			phaseRunner: newPhaseRunner(layout, rotations, e.kernels), counter: newCounter(layout, used, e.kernels),
			tasks: wave(e.first+from, e.first+to),
			first: e.first + from, end: e.first + to, wraps: e.first+to == layout.Slabs(),
			words: words[2*from*sheetWords : 2*to*sheetWords], sheetWords: sheetWords,
		})
	}
	for i, w := range e.workers {
		border := newThreadBorder()
		w.above, e.workers[(i+1)%e.threads].below = border, border
	}
	if e.ring != nil {
		e.workers[0].below = &rankLender{ring: e.ring}
		e.workers[e.threads-1].above = &rankBorrower{ring: e.ring, ghost: words[len(words)-sheetWords:]}
	}
}

func (e *engine) Begin(seed uint64, step int64) error {
	e.begun, e.now = step, step
	for _, w := range e.workers {
		w.phaseRunner.kernel = e.kernels.visit.bind(seed, e.scheme.Params)
	}
	return nil
}

func (e *engine) Measure(row []float64) error {
	_, err := e.Advance(0, [][]float64{row})
	return err
}

func (e *engine) Advance(steps int64, rows [][]float64) (int, error) {
	tallies := make([][]checkerboard.Tally, e.threads)
	for i := range tallies {
		tallies[i] = make([]checkerboard.Tally, len(rows))
	}
	if err := e.work(steps, rows, tallies); err != nil {
		return 0, err
	}
	e.now += steps * int64(len(rows))
	for _, others := range tallies[1:] {
		for i, tally := range others {
			tallies[0][i].Add(tally)
		}
	}
	return e.scheme.FillRows(rows, tallies[0], e.ring)
}

func (e *engine) work(steps int64, rows [][]float64, tallies [][]checkerboard.Tally) error {
	if e.threads == 1 {
		return e.workers[0].advance(context.Background(), e.now, steps, rows, tallies[0])
	}
	group, ctx := errgroup.WithContext(context.Background())
	for i, w := range e.workers {
		group.Go(func() error { return w.advance(ctx, e.now, steps, rows, tallies[i]) })
	}
	return group.Wait()
}

func (e *engine) Updates() float64 { return e.scheme.Updates(e.now - e.begun) }

func (e *engine) Close() error { return errors.Join(e.kernels.close(), e.block.Free()) }
