package ringtest

import (
	"errors"
	"fmt"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

func TestMessagesReachTheRightSideInOrder(t *testing.T) {
	for size := 1; size <= 3; size++ {
		err := Run(size, func(ring lattice.Ring) error {
			me := byte(ring.Rank())
			got := make([]byte, 3)
			for _, wait := range []func() error{
				ring.Send(lattice.Above, []byte{me}), ring.Send(lattice.Above, []byte{10 + me}),
				ring.Receive(lattice.Above, got[2:]), ring.Send(lattice.Below, []byte{20 + me}),
				ring.Receive(lattice.Below, got[:1]), ring.Receive(lattice.Below, got[1:2]),
			} {
				if err := wait(); err != nil {
					return err
				}
			}
			below, above := (me+byte(size)-1)%byte(size), (me+1)%byte(size)
			total := []uint64{uint64(me) + 1}
			err := ring.Sum(total)
			if [3]byte(got) != [3]byte{below, 10 + below, 20 + above} || int(total[0]) != size*(size+1)/2 {
				return fmt.Errorf("rank %d got %v and the sum %v", me, got, total)
			}
			return err
		})
		if err != nil {
			t.Errorf("%d ranks: %v", size, err)
		}
	}
}

func TestAFailedRankEndsTheOthers(t *testing.T) {
	failure := errors.New("failure")
	err := Run(2, func(ring lattice.Ring) error {
		if ring.Rank() == 0 {
			return failure
		}
		return ring.Sum(nil)
	})
	if !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
}
