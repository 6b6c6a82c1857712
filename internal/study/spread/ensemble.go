package spread

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// blocks is the number of sums, whatever the threads. Replica k, from 0, belongs to block k mod blocks.
	blocks = 256
	// ticksPerCheck are done between two looks at the context.
	ticksPerCheck = 1 << 12
	progressEvery = 100 * time.Millisecond
	allStates     = ^stateSet(0)
)

// limit bounds the sites of a replica that are in some states.
type limit struct {
	states stateSet
	sites  int
}

// overflow is the error of a replica that has passed a limit.
type overflow struct {
	limit
	time float64
}

func (o *overflow) Error() string {
	kind := "are active"
	if o.states == allStates {
		kind = "differ from the background"
	}
	return fmt.Sprintf("at t = %.4g a replica passed the limit of %d sites that %s", o.time, o.sites, kind)
}

// ensemble is a growing set of replicas at one setting.
type ensemble struct {
	*dynamics
	dim, origin int
	counted     stateSet
	limits      []limit
	seed        uint64

	sums
	// viable says, for each set of states, whether a counted site is among them or may come from them.
	viable [1 << 8]bool
}

// grow runs further replicas until there are so many. After an error the sums are of no use.
// Progress, if not nil, is called on the caller's goroutine.
func (e *ensemble) grow(ctx context.Context, replicas, threads int, progress func(done, all int)) error {
	for states := range e.viable {
		e.viable[states] = e.reachable(stateSet(states))&e.counted != 0
	}
	var (
		workers            sync.WaitGroup
		taken, done, first atomic.Int64
		failures           [blocks]error
	)
	first.Store(blocks)
	for range min(threads, blocks, replicas-e.replicas) {
		workers.Go(func() {
			r := newReplica(e.dynamics, e.dim)
			for b := taken.Add(1) - 1; b < first.Load(); b = taken.Add(1) - 1 {
				// Blocks before one that has failed go on, so that the error too is the same on any number of threads.
				stopped := func() bool { return ctx.Err() != nil || first.Load() < b }
				failures[b] = e.growBlock(r, int(b), replicas, stopped, &done)
				for old := first.Load(); failures[b] != nil && b < old; old = first.Load() {
					first.CompareAndSwap(old, b)
				}
			}
		})
	}
	waitFor(&workers, func() {
		if progress != nil {
			progress(e.replicas+int(done.Load()), replicas)
		}
	})
	if err := ctx.Err(); err != nil {
		return err
	}
	if b := first.Load(); b < blocks {
		return failures[b]
	}
	e.replicas = max(e.replicas, replicas)
	return nil
}

// waitFor calls meanwhile now and then.
func waitFor(workers *sync.WaitGroup, meanwhile func()) {
	finished, ticker := make(chan struct{}), time.NewTicker(progressEvery)
	defer ticker.Stop()
	go func() {
		workers.Wait()
		close(finished)
	}()
	for {
		select {
		case <-finished:
			return
		case <-ticker.C:
			meanwhile()
		}
	}
}

func (e *ensemble) growBlock(r *replica, b, replicas int, stopped func() bool, done *atomic.Int64) error {
	// A copy keeps this thread's writes away from the cache lines of other blocks.
	own := e.blocks[b]
	if own.moments == nil {
		own.moments = make([]moments, len(e.times))
	}
	const reportEvery = 1 << 16 // ticks: a shared counter would slow replicas that die at once
	reported := own
	for k := b + own.replicas*blocks; k < replicas; k += blocks {
		r.begin(e.origin, newGenerator(e.seed, k))
		if err := e.follow(r, &own, stopped); err != nil {
			return err
		}
		if own.replicas++; own.ticks-reported.ticks >= reportEvery || k+blocks >= replicas {
			done.Add(int64(own.replicas - reported.replicas))
			reported = own
		}
	}
	e.blocks[b] = own
	return nil
}

// follow runs a replica to the last time, or until its count is 0 for good.
func (e *ensemble) follow(r *replica, into *block, stopped func() bool) error {
	most := 0
	for i, t := range e.times {
		for r.next <= t {
			if most == 0 {
				if stopped() {
					return context.Canceled
				}
				if !e.viable[r.present()] {
					return nil
				}
				var err error
				if most, err = e.ticksWithinLimits(r); err != nil {
					return err
				}
			}
			ticks := r.advance(t, most)
			most, into.ticks = most-ticks, into.ticks+ticks
		}
		if count := r.sites(e.counted); count > 0 {
			into.moments[i].add(moments{1, float64(count), r.squaredDistances(e.counted)})
		} else if !e.viable[r.present()] {
			break
		}
	}
	_, err := e.ticksWithinLimits(r)
	return err
}

// ticksWithinLimits returns how many ticks may be done before the limits need another look.
func (e *ensemble) ticksWithinLimits(r *replica) (int, error) {
	if !r.tidy() {
		return 0, &overflow{limit{allStates, r.sites(allStates)}, r.next}
	}
	most := ticksPerCheck
	for _, l := range e.limits {
		room := l.sites - r.sites(l.states)
		if room < 0 {
			return 0, &overflow{l, min(r.next, e.times[len(e.times)-1])}
		}
		most = min(most, room/2+1) // A tick changes at most two sites.
	}
	return most, nil
}
