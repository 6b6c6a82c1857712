package sites

import (
	"context"
	"unsafe"

	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

// worker owns the slabs from first up to end.
type worker struct {
	*phaseRunner
	*counter
	first, end int
	tasks      []task
	// words holds its slabs.
	words      []uint32
	sheetWords int
	// wraps says that the slab after its last is the lattice's first.
	wraps bool
	below lender
	above borrower
}

func (w *worker) sheets(first, count int) []uint32 {
	return w.words[(first-2*w.first)*w.sheetWords:][:count*w.sheetWords]
}

// advance takes steps for each of rows, and counts its slabs into the tallies of those that are not nil.
func (w *worker) advance(ctx context.Context, step, steps int64, rows [][]float64, tallies []checkerboard.Tally) error {
	for i, row := range rows {
		var tally *checkerboard.Tally
		if row != nil {
			tally = &tallies[i]
		}
		if steps == 0 && tally != nil {
			w.add(tally, w.words)
		}
		for left := steps; left > 0; left-- {
			measured := tally
			if left > 1 {
				measured = nil
			}
			if err := w.step(ctx, step, measured); err != nil {
				return err
			}
			step++
		}
	}
	return nil
}

// task is one phase of one slab.
type task struct{ phase, slab int }

// wave orders a step so that each slab goes through all three phases while it is in cache. Only the
// first and last slab, which touch the borders, are taken out of order.
func wave(first, end int) []task {
	last, middle := end-1, (first+end)/2
	tasks := []task{{0, first}}
	for slab := first; slab <= last; slab++ {
		if slab == middle && middle < last {
			tasks = append(tasks, task{0, last})
		}
		if slab == middle {
			tasks = append(tasks, task{1, last})
		}
		if slab+1 < last || slab+1 == last && slab < middle {
			tasks = append(tasks, task{0, slab + 1})
		}
		if slab < last {
			tasks = append(tasks, task{1, slab})
		}
		if slab > first {
			tasks = append(tasks, task{2, slab})
		}
	}
	return append(tasks, task{2, first})
}

func (w *worker) step(ctx context.Context, step int64, tally *checkerboard.Tally) error {
	w.above.expect()
	for i, t := range w.tasks {
		next := w.counterOf(step+1, w.tasks[0])
		if i+1 < len(w.tasks) {
			next = w.counterOf(step, w.tasks[i+1])
		}
		if t == (task{2, w.first}) {
			if err := w.below.reclaim(ctx); err != nil {
				return err
			}
		}
		if t == (task{1, w.end - 1}) {
			if err := w.cross(ctx, step, next); err != nil {
				return err
			}
			continue
		}
		low := 2*t.slab + t.phase%2
		if t.phase == 0 {
			// The next slab comes from main memory during the work up to its own first phase.
			w.phaseRunner.kernel.Prefetch = uintptr(unsafe.Pointer(&w.sheets(low, 1)[0])) + uintptr(8*w.sheetWords)
		}
		w.runPhase(step, t, w.sheets(low, 1), w.sheets(low+1, 1), next)
		if i == 0 {
			w.below.lend(w.sheets(low, 1))
		} else if t.phase == 2 && tally != nil {
			w.add(tally, w.sheets(low, 2))
		}
	}
	return w.above.finish()
}

// cross runs the middle phase across the upper border.
func (w *worker) cross(ctx context.Context, step int64, next [4]uint32) error {
	if err := w.below.halfWay(); err != nil {
		return err
	}
	sheet, err := w.above.borrow(ctx)
	if err != nil {
		return err
	}
	var rotations [2]*rotation
	if w.wraps {
		rotations = w.rotations[w.dim-1]
	}
	w.apply(rotations[1], sheet, 0, len(sheet)/w.blockWords)
	w.runPhase(step, task{1, w.end - 1}, w.sheets(2*w.end-1, 1), sheet, next)
	w.apply(rotations[0], sheet, 0, len(sheet)/w.blockWords)
	w.above.giveBack()
	return nil
}
