// Package particles runs the particle models on all cores. Its results do not depend on their number.
package particles

import (
	"cmp"
	"sync"
	"sync/atomic"

	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// Options says how an engine uses the processor.
type Options struct {
	Threads int
	// AVX2 lets Gerami's model draw its hops with that instruction set.
	AVX2 bool

	// For tests: plain leaves out the kernel for sparse tiles, and share replaces the least number
	// of sites that is worth a thread.
	plain bool
	share int
}

func (o Options) grain() int { return cmp.Or(o.share, 1<<15) }

func (o Options) workers(sites int) int { return max(1, min(o.Threads, sites/o.grain())) }

// report is what a worker has to tell after a step.
type report struct {
	tally scheme.Tally
	err   error
	_     [128]byte // keeps the next worker off this one's cache lines
}

// handIn adds the report to a step's, and clears it.
func (r *report) handIn(total *report) {
	total.tally.Add(r.tally)
	total.err = cmp.Or(total.err, r.err)
	r.tally, r.err = scheme.Tally{}, nil
}

// shareOut has the workers do the jobs from 0 to count. They take a few at a time, so that a crowded
// region or a busy core holds nobody up.
func shareOut[W any](workers []W, count int, do func(worker *W, job int)) {
	const turnsEach = 16
	var (
		next  atomic.Int64
		group sync.WaitGroup
	)
	helping := min(len(workers), count)
	turn := max(1, count/(turnsEach*len(workers)))
	work := func(worker *W) {
		for {
			first := int(next.Add(int64(turn))) - turn
			if first >= count {
				return
			}
			for job := first; job < min(first+turn, count); job++ {
				do(worker, job)
			}
		}
	}
	for i := 1; i < helping; i++ {
		group.Go(func() { work(&workers[i]) })
	}
	work(&workers[0])
	group.Wait()
}
