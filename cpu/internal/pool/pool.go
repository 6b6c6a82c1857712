// Package pool shares short batches of jobs among threads that stay awake between them.
package pool

import (
	"runtime"
	"sync/atomic"
	"time"
)

// spinTime is how long a thread spins for what comes next before it gives up its core. Waking
// one can take as long as a whole step of a small lattice.
const spinTime = time.Millisecond

// Pool shares jobs among threads. Thread 0 is the caller; the others end by themselves once no more work comes.
type Pool struct {
	current atomic.Pointer[batch]
	running []atomic.Bool
	around  func(work func())
}

type batch struct {
	do    func(thread, job int)
	taken []atomic.Bool
	left  atomic.Int64
	done  chan struct{}
}

// New returns a pool. If around is not nil, each thread does its share of a batch within a call of it.
func New(threads int, around func(work func())) *Pool {
	if around == nil {
		around = func(work func()) { work() }
	}
	return &Pool{running: make([]atomic.Bool, threads), around: around}
}

// Run returns when all jobs, of which there is at least one, are done.
func (p *Pool) Run(jobs int, do func(thread, job int)) {
	b := &batch{do: do, taken: make([]atomic.Bool, jobs), done: make(chan struct{})}
	b.left.Store(int64(jobs))
	p.current.Store(b)
	for thread := 1; thread < min(len(p.running), jobs); thread++ {
		if p.running[thread].CompareAndSwap(false, true) {
			go p.serve(thread)
		}
	}
	p.work(0, b)
	SpinUntil(func() bool { return b.left.Load() == 0 })
	<-b.done
}

func (p *Pool) serve(thread int) {
	var last *batch
	fresh := func() bool { return p.current.Load() != last }
	for {
		for SpinUntil(fresh) {
			last = p.current.Load()
			p.work(thread, last)
		}
		// A batch that began just now has counted on this thread.
		p.running[thread].Store(false)
		if !fresh() || !p.running[thread].CompareAndSwap(false, true) {
			return
		}
	}
}

// work starts at the same jobs in every batch, whose data are then in this core's cache, and goes
// on to any that others have not reached.
func (p *Pool) work(thread int, b *batch) {
	jobs, finished := len(b.taken), 0
	first := thread * jobs / min(len(p.running), jobs)
	p.around(func() {
		for i := range jobs {
			if job := (first + i) % jobs; !b.taken[job].Load() && b.taken[job].CompareAndSwap(false, true) {
				b.do(thread, job)
				finished++
			}
		}
	})
	if finished > 0 && b.left.Add(-int64(finished)) == 0 {
		close(b.done)
	}
}

// SpinUntil reports whether a condition comes true within spinTime.
func SpinUntil(condition func() bool) bool {
	if condition() {
		return true
	}
	for start := time.Now(); time.Since(start) < spinTime; runtime.Gosched() {
		for range 2000 {
			if condition() {
				return true
			}
		}
	}
	return false
}
