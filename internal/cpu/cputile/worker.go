package cputile

import (
	"context"

	"github.com/lotka-sim/lotka/internal/checkerboard"
)

// worker owns the slabs from first up to end.
type worker struct {
	*sweeper
	*counter
	first, end int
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

// advance takes steps for each of tallies, and adds its slabs to those that are not nil.
func (w *worker) advance(ctx context.Context, step, steps int64, tallies []*checkerboard.Tally) error {
	for _, tally := range tallies {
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

// step passes over the slabs once, as a wave: each goes through all three phases while it is in cache.
func (w *worker) step(ctx context.Context, step int64, tally *checkerboard.Tally) error {
	last, middle := w.end-1, (w.first+w.end)/2
	lastOpened := false
	open := func(slab int) {
		if slab != last || !lastOpened {
			w.sweep(0, step, slab, w.sheets(2*slab, 1), w.sheets(2*slab+1, 1))
			lastOpened = lastOpened || slab == last
		}
	}
	finish := func(slab int) {
		w.sweep(2, step, slab, w.sheets(2*slab, 1), w.sheets(2*slab+1, 1))
		if tally != nil {
			w.add(tally, w.sheets(2*slab, 2))
		}
	}

	w.above.expect()
	open(w.first)
	w.below.lend(w.sheets(2*w.first, 1))
	for slab := w.first; slab <= last; slab++ {
		if slab == middle {
			open(last)
			if err := w.cross(ctx, step); err != nil {
				return err
			}
		}
		if slab < last {
			open(slab + 1)
			w.sweep(1, step, slab, w.sheets(2*slab+1, 1), w.sheets(2*slab+2, 1))
		}
		if slab > w.first {
			finish(slab)
		}
	}
	if err := w.below.reclaim(ctx); err != nil {
		return err
	}
	finish(w.first)
	return w.above.finish()
}

// cross runs the middle phase across the upper border.
func (w *worker) cross(ctx context.Context, step int64) error {
	if err := w.below.halfWay(); err != nil {
		return err
	}
	sheet, err := w.above.borrow(ctx)
	if err != nil {
		return err
	}
	var turns [2]*turn
	if w.wraps {
		turns = w.turns[w.dim-1]
	}
	w.apply(turns[1], sheet, 0, len(sheet)/w.blockWords)
	w.sweep(1, step, w.end-1, w.sheets(2*w.end-1, 1), sheet)
	w.apply(turns[0], sheet, 0, len(sheet)/w.blockWords)
	w.above.giveBack()
	return nil
}
