// Package cputile runs the checkerboard of site models on all cores.
package cputile

import (
	"context"
	"errors"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/lotka-sim/lotka/internal/checkerboard"
	"github.com/lotka-sim/lotka/internal/lattice"
	"github.com/lotka-sim/lotka/internal/memory"
	"github.com/lotka-sim/lotka/internal/simd"
)

// Plan is a checked request for an engine.
type Plan struct {
	scheme *checkerboard.Scheme
	set    simd.Set
	ring   lattice.Ring
	// This rank has the slabs from first up to end.
	first, end int
	workers    int
}

// fewestBlocks is the least work that pays for a thread.
const fewestBlocks = 32

// Prepare plans an engine with at most so many threads. The ring may be nil.
func Prepare(scheme *checkerboard.Scheme, set simd.Set, threads int, ring lattice.Ring) (*Plan, error) {
	if ring != nil && ring.Size() == 1 {
		ring = nil
	}
	first, end, err := scheme.Share(ring)
	workers := max(1, min(threads, end-first, 2*(end-first)*scheme.SheetBlocks()/fewestBlocks))
	return &Plan{scheme, set, ring, first, end, workers}, err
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
	return 4 * (p.words() + p.workers*scratch)
}

type engine struct {
	*Plan
	kernels    *kernels
	block      *memory.Block
	crew       []*worker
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
	e.hire()
	return e, e.Begin(0, 0)
}

func (e *engine) hire() {
	layout, words := e.scheme.Layout, memory.View[uint32](e.block.Bytes)
	turns, used, sheetWords := turnsOf(layout), layout.UsedLanes(), layout.SheetWords()
	for i := range e.workers {
		from, to := lattice.Split(e.end-e.first, i, e.workers)
		e.crew = append(e.crew, &worker{
			sweeper: newSweeper(layout, turns, e.kernels), counter: newCounter(layout, used, e.kernels),
			tasks: wave(e.first+from, e.first+to),
			first: e.first + from, end: e.first + to, wraps: e.first+to == layout.Slabs(),
			words: words[2*from*sheetWords : 2*to*sheetWords], sheetWords: sheetWords,
		})
	}
	for i, w := range e.crew {
		border := newThreadBorder()
		w.above, e.crew[(i+1)%e.workers].below = border, border
	}
	if e.ring != nil {
		e.crew[0].below = &rankLender{ring: e.ring}
		e.crew[e.workers-1].above = &rankBorrower{ring: e.ring, guest: words[len(words)-sheetWords:]}
	}
}

func (e *engine) sheets() checkerboard.Sheets {
	words, size := memory.View[uint32](e.block.Bytes), e.scheme.SheetWords()
	return func(sheet int) []uint32 {
		if sheet < 2*e.first || sheet >= 2*e.end {
			return nil
		}
		return words[(sheet-2*e.first)*size:][:size]
	}
}

func (e *engine) Read(first int, dst []byte) error {
	const fewestSites = 1 << 18
	if len(dst) < fewestSites {
		e.scheme.Unpack(e.sheets(), first, dst)
		return nil
	}
	var group sync.WaitGroup
	readers := min(e.workers, 1+len(dst)/fewestSites)
	for i := range readers {
		from, to := lattice.Split(len(dst), i, readers)
		group.Go(func() { e.scheme.Unpack(e.sheets(), first+from, dst[from:to]) })
	}
	group.Wait()
	return nil
}

func (e *engine) Write(first int, src []byte) error {
	e.scheme.Pack(e.sheets(), first, src)
	return nil
}

func (e *engine) Holds(first, count int) bool { return e.scheme.Holds(e.first, e.end, first, count) }

func (e *engine) Begin(seed uint64, step int64) error {
	e.begun, e.now = step, step
	for _, w := range e.crew {
		w.sweeper.kernel = e.kernels.visit.bind(seed, e.scheme.Params)
	}
	return nil
}

func (e *engine) Measure(row []float64) error {
	_, err := e.Advance(0, [][]float64{row})
	return err
}

func (e *engine) Advance(steps int64, rows [][]float64) (int, error) {
	tallies := make([][]*checkerboard.Tally, e.workers)
	for i := range tallies {
		tallies[i] = make([]*checkerboard.Tally, len(rows))
		for k, row := range rows {
			if row != nil {
				tallies[i][k] = new(checkerboard.Tally)
			}
		}
	}
	if err := e.work(steps, tallies); err != nil {
		return 0, err
	}
	e.now += steps * int64(len(rows))
	for k, row := range rows {
		if row == nil {
			continue
		}
		var total checkerboard.Tally
		for i := range tallies {
			for set, count := range tallies[i][k] {
				total[set] += count
			}
		}
		if err := e.scheme.Row(row, total, e.ring); err != nil {
			return k, err
		}
	}
	return len(rows), nil
}

func (e *engine) work(steps int64, tallies [][]*checkerboard.Tally) error {
	if e.workers == 1 {
		return e.crew[0].advance(context.Background(), e.now, steps, tallies[0])
	}
	group, ctx := errgroup.WithContext(context.Background())
	for i, w := range e.crew {
		group.Go(func() error { return w.advance(ctx, e.now, steps, tallies[i]) })
	}
	return group.Wait()
}

func (e *engine) Updates() float64 { return e.scheme.Updates(e.now - e.begun) }

func (e *engine) Close() error { return errors.Join(e.kernels.close(), e.block.Free()) }
