package pool

import (
	"sync/atomic"
	"testing"
	"time"
)

func TestEveryJobIsDoneOnceAndNoThreadNumberIsShared(t *testing.T) {
	const threads = 5
	var within atomic.Int64
	p := New(threads, func(work func()) { within.Add(1); work() })
	var busy [threads]atomic.Bool
	for jobs := 1; jobs <= 40; jobs++ {
		if jobs%10 == 0 {
			time.Sleep(5 * spinTime) // The other threads end, and must start again.
		}
		done := make([]int, jobs)
		p.Run(jobs, func(thread, job int) {
			if busy[thread].Swap(true) {
				t.Errorf("two jobs at once on thread %d", thread)
			}
			done[job]++
			busy[thread].Store(false)
		})
		for job, times := range done {
			if times != 1 {
				t.Fatalf("job %d of %d was done %d times", job, jobs, times)
			}
		}
	}
	if within.Load() < 40 {
		t.Errorf("40 batches went through around only %d times", within.Load())
	}
}
