// Package ringtest joins goroutines in a lattice.Ring, so that engines can be tested on several
// ranks without MPI.
package ringtest

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// Run calls work once for each of size ranks, all at once, and returns the first error. That error
// also ends every wait of the other ranks.
//
// The ring is as strict as MPI may be: a send completes only when its receive has been posted, the
// data move at the last moment, and the two lengths must be equal.
func Run(size int, work func(lattice.Ring) error) error {
	group, ctx := errgroup.WithContext(context.Background())
	w := &world{ctx: ctx, size: size, links: make([][2]link, size), sum: newSum()}
	for i := range size {
		group.Go(func() error { return work(rank{w, i}) })
	}
	return group.Wait()
}

type world struct {
	ctx  context.Context
	size int

	mutex sync.Mutex
	// links[i][side] carries what rank i sends to that side.
	links [][2]link
	sum   *sum
}

// link holds the transfers of which only one end has been posted: all sends, or all receives.
type link struct {
	waiting []*transfer
	end     int
}

const (
	sending = iota
	receiving
)

type transfer struct {
	data    [2][]byte
	matched chan struct{}
	move    sync.Once
}

type sum struct {
	total   []uint64
	arrived int
	done    chan struct{}
}

func newSum() *sum { return &sum{done: make(chan struct{})} }

type rank struct {
	*world
	index int
}

func (r rank) Rank() int { return r.index }
func (r rank) Size() int { return r.size }

func (r rank) Send(to lattice.Side, data []byte) func() error {
	return r.post(&r.links[r.index][to], sending, data)
}

func (r rank) Receive(from lattice.Side, data []byte) func() error {
	if from == lattice.Below {
		return r.post(&r.links[(r.index+r.size-1)%r.size][lattice.Above], receiving, data)
	}
	return r.post(&r.links[(r.index+1)%r.size][lattice.Below], receiving, data)
}

func (w *world) post(l *link, end int, data []byte) func() error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	t := &transfer{matched: make(chan struct{})}
	if len(l.waiting) > 0 && l.end != end {
		t, l.waiting = l.waiting[0], l.waiting[1:]
		defer close(t.matched)
	} else {
		l.waiting, l.end = append(l.waiting, t), end
	}
	t.data[end] = data
	return func() error {
		if err := w.await(t.matched); err != nil {
			return err
		}
		if sent, room := len(t.data[sending]), len(t.data[receiving]); sent != room {
			return fmt.Errorf("a send of %d bytes met a receive of %d", sent, room)
		}
		t.move.Do(func() { copy(t.data[receiving], t.data[sending]) })
		return nil
	}
}

func (w *world) await(done <-chan struct{}) error {
	select {
	case <-done:
		return nil
	case <-w.ctx.Done():
		return context.Cause(w.ctx)
	}
}

func (w *world) Sum(values []uint64) error {
	s, err := w.add(values)
	if err != nil {
		return err
	}
	if err := w.await(s.done); err != nil {
		return err
	}
	copy(values, s.total)
	return nil
}

func (w *world) add(values []uint64) (*sum, error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	s := w.sum
	switch {
	case s.arrived == 0:
		s.total = slices.Clone(values)
	case len(values) != len(s.total):
		return nil, fmt.Errorf("a sum of %d values met one of %d", len(values), len(s.total))
	default:
		for i, value := range values {
			s.total[i] += value
		}
	}
	if s.arrived++; s.arrived == w.size {
		close(s.done)
		w.sum = newSum()
	}
	return s, nil
}
