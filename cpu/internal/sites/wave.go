package sites

import "slices"

// task is one phase of one slab.
type task struct {
	phase, slab int
	// prefetch is the place, in half sheets, of what comes from main memory meanwhile.
	prefetch int
}

// wave orders a step on the slabs from first up to end, so that each goes through all three phases while it is
// in the cache. Only those at the borders are taken out of order: the last, and the first `lent`, whose
// first phase begins the step and whose last phase ends it.
func wave(first, end, lent int) []task {
	var tasks []task
	done := make([][3]bool, end-first)
	add := func(phase, slab int) {
		if !done[slab-first][phase] {
			tasks, done[slab-first][phase] = append(tasks, task{phase: phase, slab: slab}), true
		}
	}
	for slab := first; slab < first+lent; slab++ {
		add(0, slab)
	}
	for slab := first; slab < end; slab++ {
		if slab == (first+end)/2 {
			add(0, end-1)
			add(1, end-1)
		}
		add(0, min(slab+1, end-1))
		add(1, slab)
		if slab >= first+lent {
			add(2, slab)
		}
	}
	for slab := first + lent - 1; slab >= first; slab-- {
		add(2, slab)
	}
	planPrefetches(tasks)
	return tasks
}

// planPrefetches has each slab fetched between the first phase of the one before it and its own. A
// task has time for half a sheet, or a whole one in the middle phase.
func planPrefetches(tasks []task) {
	next, end := 0, 0
	for i := range tasks {
		t := &tasks[i]
		if t.phase == 0 {
			k := (i + 1) % len(tasks)
			for tasks[k].phase != 0 {
				k = (k + 1) % len(tasks)
			}
			next, end = 4*tasks[k].slab, 4*tasks[k].slab+4
		}
		if t.prefetch = next; next+1+t.phase%2 > end {
			t.prefetch = 4*t.slab + 2
		}
		next += 1 + t.phase%2
	}
}

// prefetchBorders has the borrowed sheet fetched from its owner's cache just before it is needed, and the lent one
// just before it is reclaimed. To fetch that earlier would take it from the borrower.
func prefetchBorders(tasks []task, first, end, lent int) {
	for i := lent; i < len(tasks); i++ {
		if t := &tasks[i]; t.prefetch/2 == 2*first {
			t.prefetch = 4*t.slab + 2
		}
	}
	fetchBefore := func(task, sheet int) {
		for half := 1; half >= 0 && task > 0; half-- {
			task--
			if half -= tasks[task].phase % 2; half >= 0 {
				tasks[task].prefetch = 2*sheet + half
			}
		}
	}
	fetchBefore(slices.IndexFunc(tasks, func(t task) bool { return t.phase == 1 && t.slab == end-1 }), 2*end)
	fetchBefore(len(tasks)-lent, 2*first)
}
