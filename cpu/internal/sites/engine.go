// Package sites runs the bit-sliced checkerboard on all cores. The algorithm, the layout and the
// models' rules are in internal/scheme/checkerboard at the top of the module. The files here, in an order for reading:
//
//	worker.go    takes some slabs through a step, and meets its neighbours at a border (border.go)
//	balance.go   how many slabs each worker gets
//	wave.go      the order of those slabs' phases
//	script.go    the calls of kernels for one slab: its phases (phase.go), rotations (rotate.go) and counts (count.go)
//	kernels.go   the compiled circuits
//	bundles.go   the engine for many replicas of a small lattice
//
// The files generated_lipowski* are Lipowski's rule, compiled in advance.
package sites

import (
	"context"
	"errors"
	"time"

	"github.com/lotka-sim/lotka/cpu/internal/pool"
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
	// The script has about 200 bytes for each block of a slab, and a worker 64 KiB of scratch memory.
	return 4*p.words() + 400*p.scheme.SheetBlocks() + p.threads<<16
}

type engine struct {
	*Plan
	kernels *kernels
	block   *memory.Block
	workers []*worker
	// pool has a thread for each worker, since they wait for each other.
	pool    *pool.Pool
	balance balance
	// It is at step now, and has taken so many since Begin, parts of steps included.
	now, taken int64
	// tally is that of the present state, or nil if it has not been counted.
	tally *checkerboard.Tally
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
	e := &engine{Plan: p, kernels: kernels, block: block, pool: pool.New(p.threads, nil)}
	e.makeWorkers()
	e.touchSlabs()
	return e, e.Begin(0, 0)
}

func (e *engine) makeWorkers() {
	script, borders := newScript(e.scheme), []int{e.first}
	for i := range e.threads {
		_, end := e.scheme.SplitSlabs(e.first, e.end, i, e.threads)
		e.workers, borders = append(e.workers, newWorker(e.scheme, script, e.kernels, e.threads == 1 && e.ring == nil)), append(borders, end)
	}
	for i, w := range e.workers {
		border := newThreadBorder()
		w.above, e.workers[(i+1)%e.threads].below = border, border
	}
	e.deal(borders)
	e.balance = newBalance(borders, e.workers[0].lent)
	if e.ring != nil {
		last := e.workers[e.threads-1]
		e.workers[0].below, last.above = &rankLender{ring: e.ring}, &rankBorrower{ring: e.ring, ghost: last.ghost}
	}
}

// deal gives worker i the slabs from borders[i] up to borders[i+1].
func (e *engine) deal(borders []int) {
	words, sheetWords := memory.View[uint32](e.block.Bytes), e.scheme.SheetWords()
	for i, w := range e.workers {
		from, to := 2*(borders[i]-e.first)*sheetWords, 2*(borders[i+1]-e.first)*sheetWords
		w.take(e.scheme, borders[i], borders[i+1], words[from:to])
		// After the last slab comes the sheet borrowed from another rank, or else the first.
		w.ghost = words[to%len(words):][:sheetWords]
	}
}

func (e *engine) Begin(seed uint64, step int64) error {
	e.now, e.taken, e.tally = step, 0, nil
	for _, w := range e.workers {
		w.calls[visitKernel] = e.kernels.of[visitKernel].bind(seed, e.scheme.Params)
	}
	return nil
}

func (e *engine) Measure(row []float64) error {
	rows := [][]float64{row}
	if e.tally == nil {
		_, err := e.Advance(0, rows)
		return err
	}
	_, err := e.scheme.FillRows(rows, []checkerboard.Tally{*e.tally}, e.ring)
	return err
}

func (e *engine) Advance(steps int64, rows [][]float64) (int, error) {
	e.tally = nil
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
	if last := len(rows) - 1; last >= 0 && rows[last] != nil {
		e.tally = new(tallies[0][last])
	}
	return e.scheme.FillRows(rows, tallies[0], e.ring)
}

// work takes the steps in rounds, between which the slabs may be dealt anew.
func (e *engine) work(steps int64, rows [][]float64, tallies [][]checkerboard.Tally) error {
	if steps == 0 {
		e.pool.Run(e.threads, func(_, i int) {
			for row := range rows {
				e.workers[i].countAll(&tallies[i][row])
			}
		})
		return nil
	}
	ctx, cancel := context.WithCancelCause(context.Background())
	defer cancel(nil)
	last, round, busy := e.now+steps*int64(len(rows)), int64(1+e.threads*roundBytes/(4*e.words())), make([]time.Duration, e.threads)
	for batch := range e.scheme.Batches(e.now, last, round) {
		e.pool.Run(e.threads, func(_, i int) {
			w, began := e.workers[i], time.Now()
			err := w.advance(ctx, batch, func(step int64) *checkerboard.Tally {
				if row := (step - e.now) / steps; (step-e.now+1)%steps == 0 && rows[row] != nil {
					return &tallies[i][row]
				}
				return nil
			})
			if err != nil {
				cancel(err)
			}
			busy[i], w.waited = time.Since(began)-w.waited, 0
		})
		if ctx.Err() != nil {
			break
		}
		if e.taken += batch.Steps; e.balance.update(batch.Steps, busy) {
			e.deal(e.balance.borders)
		}
	}
	return context.Cause(ctx)
}

func (e *engine) Updates() float64 { return e.scheme.Updates(e.taken) }

func (e *engine) Close() error { return errors.Join(e.kernels.close(), e.block.Free()) }
