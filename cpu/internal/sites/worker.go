package sites

import (
	"context"
	"time"
	"unsafe"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

// worker owns the slabs from first up to end.
type worker struct {
	script *script
	dim    int
	// calls holds its kernels, whose pointers from 2 on are in its scratch memory.
	calls      [kernelKinds]*call
	counter    counter
	first, end int
	tasks      []task
	// lent is the number of slabs that its first sheet depends on: 2 where a bridge joins them, or else 1.
	lent int
	// words holds its slabs, and ghost the sheet that it borrows.
	words, ghost []uint32
	sheetWords   int
	// wraps says that the slab after its last is the lattice's first.
	wraps bool
	below lender
	above borrower
	// alone says that no other thread or rank touches its slabs. Otherwise waited sums its time at the borders.
	alone  bool
	waited time.Duration
	_      memory.Padding
}

func newWorker(scheme *checkerboard.Scheme, s *script, k *kernels, alone bool) *worker {
	w := &worker{script: s, dim: scheme.Dim(), sheetWords: scheme.SheetWords(), alone: alone}
	scratch := s.clone()
	for kind := visitKernel + 1; kind < kernelKinds; kind++ {
		w.calls[kind] = k.of[kind].bind(0, nil)
		for i := range w.calls[kind].Pointers {
			w.calls[kind].Pointers[i] = unsafe.Pointer(&scratch[0])
		}
	}
	w.counter = counter{countList: s.count, kernel: w.calls[countKernel], scratch: scratch}
	if scheme.Bundle > 0 {
		w.counter.kernel = w.calls[countLanesKernel]
	}
	return w
}

// take gives the worker its slabs.
func (w *worker) take(scheme *checkerboard.Scheme, first, end int, words []uint32) {
	w.first, w.end, w.words, w.wraps = first, end, words, end == scheme.Slabs()
	w.lent = 1 + end - first - scheme.MostParts(first, end)
	if w.tasks = wave(first, end, w.lent); !w.alone {
		prefetchBorders(w.tasks, first, end, w.lent)
	}
}

func (w *worker) sheet(number int) []uint32 {
	if number == 2*w.end {
		return w.ghost
	}
	return w.words[(number-2*w.first)*w.sheetWords:][:w.sheetWords]
}

// pair is the beginnings of two sheets.
type pair [2]unsafe.Pointer

func (w *worker) pair(first, second int) pair {
	return pair{unsafe.Pointer(&w.sheet(first)[0]), unsafe.Pointer(&w.sheet(second)[0])}
}

// advance takes the steps of a batch. After each it counts its slabs into tallyAt, unless that is nil.
func (w *worker) advance(ctx context.Context, batch checkerboard.Batch, tallyAt func(step int64) *checkerboard.Tally) error {
	visit := w.calls[visitKernel]
	w.aimAhead(batch.First, w.tasks[0])
	visit.Origin = visit.Ahead
	visit.prime(w.script.phases[0].visits)
	for i := range batch.Steps {
		var tally *checkerboard.Tally
		if !batch.Unfinished {
			tally = tallyAt(batch.Step + i)
		}
		if batch.Params != nil {
			visit.setParams(batch.ParamsOf(i))
		}
		if err := w.step(ctx, batch.First+i, tally); err != nil {
			return err
		}
		if tally != nil {
			w.counter.flush(tally)
		}
	}
	return nil
}

func (w *worker) countAll(tally *checkerboard.Tally) {
	for slab := w.first; slab < w.end; slab++ {
		w.count(tally, slab)
	}
	w.counter.flush(tally)
}

func (w *worker) count(tally *checkerboard.Tally, slab int) {
	if tally != nil {
		w.counter.add(tally, w.sheet(2*slab), slab)
		w.counter.add(tally, w.sheet(2*slab+1), slab)
	}
}

func (w *worker) step(ctx context.Context, step int64, tally *checkerboard.Tally) error {
	w.above.expect()
	firstSheet, firstOfTail := 2*w.first, len(w.tasks)-w.lent
	for i, t := range w.tasks {
		if i == firstOfTail {
			if err := w.await(ctx, w.below.reclaim); err != nil {
				return err
			}
			w.bridge(firstSheet+2, firstSheet)
		}
		if t.phase == 1 && t.slab == w.end-1 {
			if err := w.cross(ctx, step, i); err != nil {
				return err
			}
			continue
		}
		w.runTask(step, i)
		if i == w.lent-1 {
			w.bridge(firstSheet, firstSheet+2)
			if w.first == 0 { // The borrower turns it back, so that each does half of the work.
				w.runJobs(w.script.wrap[1], w.pair(0, 0))
			}
			w.below.lend(w.sheet(firstSheet))
		} else if t.phase == 2 {
			w.count(tally, t.slab)
		}
	}
	return w.await(ctx, w.above.finish)
}

func (w *worker) await(ctx context.Context, border func(context.Context) error) error {
	if w.alone {
		return border(ctx)
	}
	began := time.Now()
	err := border(ctx)
	w.waited += time.Since(began)
	return err
}

func (w *worker) bridge(to, from int) {
	if w.lent > 1 {
		w.runJobs(w.script.bridge, w.pair(to, from))
	}
}

// cross runs the middle phase across the upper border.
func (w *worker) cross(ctx context.Context, step int64, task int) error {
	if err := w.await(ctx, w.below.halfWay); err != nil {
		return err
	}
	if err := w.await(ctx, w.above.borrow); err != nil {
		return err
	}
	w.runTask(step, task)
	if w.wraps {
		w.runJobs(w.script.wrap[0], w.pair(2*w.end, 2*w.end))
	}
	w.above.giveBack()
	return nil
}

// aimAhead tells the visit's kernel that the runs after the present one belong to a task.
func (w *worker) aimAhead(step int64, t task) {
	ahead, low := &w.calls[visitKernel].Ahead, 2*t.slab+t.phase%2
	sheets := w.pair(low, low+1)
	for corner := range 1 << w.dim {
		ahead.Pointers[corner] = sheets[corner>>(w.dim-1)]
	}
	ahead.Counter = checkerboard.Counter(w.dim, step, 0, t.slab)
}

// runTask runs a task, which the kernel is already aimed at, and aims it at the next.
func (w *worker) runTask(step int64, number int) {
	visit, t := w.calls[visitKernel], w.tasks[number]
	visit.Origin = visit.Ahead
	visit.Prefetch = uintptr(unsafe.Pointer(&w.sheet(t.prefetch / 2)[t.prefetch%2*w.sheetWords/2]))
	w.runJobs(w.script.phases[t.phase].jobs, pair{visit.Pointers[0], visit.Pointers[1<<(w.dim-1)]})

	if number++; number == len(w.tasks) {
		step, number = step+1, 0
	}
	next := w.tasks[number]
	w.aimAhead(step, next)
	visit.run(w.script.handovers[t.phase][next.phase][:1])
}

func (w *worker) runJobs(jobs []job, sheets pair) {
	for i := range jobs {
		j := &jobs[i]
		c := w.calls[j.kernel]
		if j.kernel != visitKernel {
			p, source := &c.Pointers, c.Pointers[2]
			if p[0], p[1] = sheets[j.sheets[0]], sheets[j.sheets[1]]; j.inPlace {
				source = p[0]
			}
			p[3], p[4], p[5], p[6] = source, source, source, source
		}
		c.run(j.runs)
	}
}
