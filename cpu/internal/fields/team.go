package fields

import (
	"runtime"
	"sync/atomic"
	"time"
)

// patience is how long a worker watches for what comes next before it gives up its core. Waking a
// thread can take as long as a whole step of a small lattice.
const patience = 200 * time.Microsecond

// team shares jobs among workers. Worker 0 is the caller; the others end by themselves once no more work comes.
type team struct {
	current atomic.Pointer[round]
	present []atomic.Bool
}

type round struct {
	do    func(worker, job int)
	taken []atomic.Bool
	left  atomic.Int64
	done  chan struct{}
}

func newTeam(workers int) *team { return &team{present: make([]atomic.Bool, workers)} }

// share returns when all jobs, of which there is at least one, are done.
func (t *team) share(jobs int, do func(worker, job int)) {
	r := &round{do: do, taken: make([]atomic.Bool, jobs), done: make(chan struct{})}
	r.left.Store(int64(jobs))
	t.current.Store(r)
	for worker := 1; worker < min(len(t.present), jobs); worker++ {
		if t.present[worker].CompareAndSwap(false, true) {
			go t.serve(worker)
		}
	}
	t.work(0, r)
	watch(func() bool { return r.left.Load() == 0 })
	<-r.done
}

func (t *team) serve(worker int) {
	var last *round
	fresh := func() bool { return t.current.Load() != last }
	for {
		for watch(fresh) {
			last = t.current.Load()
			t.work(worker, last)
		}
		// A round that began just now has counted on this worker.
		t.present[worker].Store(false)
		if !fresh() || !t.present[worker].CompareAndSwap(false, true) {
			return
		}
	}
}

// work starts at the same jobs in every round, whose data are then in this core's cache, and goes
// on to any that others have not reached.
func (t *team) work(worker int, r *round) {
	jobs, finished := len(r.taken), 0
	first := worker * jobs / min(len(t.present), jobs)
	withoutDenormals(func() {
		for i := range jobs {
			if job := (first + i) % jobs; !r.taken[job].Load() && r.taken[job].CompareAndSwap(false, true) {
				r.do(worker, job)
				finished++
			}
		}
	})
	if finished > 0 && r.left.Add(-int64(finished)) == 0 {
		close(r.done)
	}
}

// watch reports whether a condition comes true before patience runs out.
func watch(condition func() bool) bool {
	if condition() {
		return true
	}
	for start := time.Now(); time.Since(start) < patience; runtime.Gosched() {
		for range 2000 {
			if condition() {
				return true
			}
		}
	}
	return false
}
