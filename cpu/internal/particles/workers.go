package particles

import (
	"cmp"
	"sync/atomic"

	"github.com/lotka-sim/lotka/cpu/internal/pool"
	"github.com/lotka-sim/lotka/internal/core/memory"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// Options says how an engine uses the processor.
type Options struct {
	Threads int
	// AVX2 chooses the vector kernels.
	AVX2 bool

	// For tests: plain leaves out the kernel for sparse tiles, grainSites replaces the least
	// number of sites that is worth a thread, and regionTiles replaces that constant.
	plain                   bool
	grainSites, regionTiles int
}

func (o Options) grain() int { return cmp.Or(o.grainSites, 1<<15) }

func (o Options) workers(sites int) int { return max(1, min(o.Threads, sites/o.grain())) }

// workerResult is a worker's part of the outcome of a step.
type workerResult struct {
	tally scheme.Tally
	err   error
	_     memory.Padding
}

// moveTo adds the result to a step's, and clears it.
func (r *workerResult) moveTo(total *workerResult) {
	total.tally.Add(&r.tally)
	total.err = cmp.Or(total.err, r.err)
	r.tally, r.err = scheme.Tally{}, nil
}

// parallelFor has the workers do the jobs from 0 to count. They take a few at a time, so that a crowded
// region or a busy core holds nobody up.
func parallelFor[W any](threads *pool.Pool, workers []W, count int, do func(worker *W, job int)) {
	const claimsEach = 16
	var next atomic.Int64
	claim := max(1, count/(claimsEach*len(workers)))
	threads.Run(min(len(workers), count), func(_, worker int) {
		for {
			first := int(next.Add(int64(claim))) - claim
			if first >= count {
				return
			}
			for job := first; job < min(first+claim, count); job++ {
				do(&workers[worker], job)
			}
		}
	})
}
