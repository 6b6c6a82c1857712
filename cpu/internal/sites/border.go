package sites

import (
	"context"
	"errors"

	"github.com/lotka-sim/lotka/cpu/internal/pool"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
)

// In each step a worker lends its first sheet to the worker below, for the middle phase. It lends
// at the start, the other works on it half-way, and it needs it back at the end, so neither waits.

// lender is the upper side of a border.
type lender interface {
	lend(sheet []uint32)
	// halfWay comes between lend and reclaim.
	halfWay(context.Context) error
	reclaim(context.Context) error
}

// borrower is the lower side of a border.
type borrower interface {
	expect()
	borrow(context.Context) error
	giveBack()
	finish(context.Context) error
}

// threadBorder lies between two workers of one process, which only pass the right to the memory.
type threadBorder struct{ down, up chan struct{} }

func newThreadBorder() threadBorder {
	return threadBorder{make(chan struct{}, 1), make(chan struct{}, 1)}
}

func (b threadBorder) lend([]uint32)                     { b.down <- struct{}{} }
func (b threadBorder) borrow(ctx context.Context) error  { return await(ctx, b.down) }
func (b threadBorder) giveBack()                         { b.up <- struct{}{} }
func (b threadBorder) reclaim(ctx context.Context) error { return await(ctx, b.up) }
func (threadBorder) halfWay(context.Context) error       { return nil }
func (threadBorder) expect()                             {}
func (threadBorder) finish(context.Context) error        { return nil }

// await spins first. On a small lattice a thread that has slept comes so late that its neighbour
// sleeps next, and so on in every step.
func await(ctx context.Context, turn <-chan struct{}) error {
	if pool.SpinUntil(func() bool { return len(turn) > 0 }) {
		<-turn
		return nil
	}
	select {
	case <-turn:
		return nil
	case <-ctx.Done():
		return errors.New("another thread has failed")
	}
}

// rankLender lends to the rank below.
type rankLender struct {
	ring  lattice.Ring
	sheet []byte
	wait  func() error
}

func (l *rankLender) lend(sheet []uint32) {
	l.sheet = memory.View[byte](sheet)
	l.wait = l.ring.Send(lattice.Below, l.sheet)
}

func (l *rankLender) halfWay(context.Context) error {
	if err := l.wait(); err != nil {
		return err
	}
	l.wait = l.ring.Receive(lattice.Below, l.sheet)
	return nil
}

func (l *rankLender) reclaim(context.Context) error { return l.wait() }

// rankBorrower borrows from the rank above, into a sheet of its own.
type rankBorrower struct {
	ring  lattice.Ring
	ghost []uint32
	wait  func() error
}

func (b *rankBorrower) expect()                      { b.wait = b.ring.Receive(lattice.Above, memory.View[byte](b.ghost)) }
func (b *rankBorrower) giveBack()                    { b.wait = b.ring.Send(lattice.Above, memory.View[byte](b.ghost)) }
func (b *rankBorrower) finish(context.Context) error { return b.wait() }

func (b *rankBorrower) borrow(context.Context) error { return b.wait() }
