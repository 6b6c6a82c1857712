//go:build mpi

package cluster

import (
	"encoding/json"
	"fmt"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/lotka-sim/lotka/cmd/internal/mpi"
	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// The kinds of message between two ranks. A halo's tag is the side that it is sent to, since with
// two ranks both neighbours are the same.
const (
	tagHalo = iota
	_
	tagPiece
	tagPart
	tagJSON
	tagFailure
)

const (
	// spinTime is how long a wait keeps its core, in case the other end is nearly there.
	spinTime = 50 * time.Microsecond
	// failureDelay lets rank 0 find a failure that all ranks share by itself, and report it as one
	// process would.
	failureDelay = time.Second
	// progressEvery is the interval at which transfers are polled behind an engine's work.
	progressEvery = time.Millisecond
)

// comm is a rank's communicator, and a lattice.Ring. MPI's own waits would hold a
// core and could not be ended by another rank's failure, so it polls.
type comm struct {
	world *mpi.World

	mutex sync.Mutex
	// pending holds the transfers that nobody has seen complete.
	pending     map[*mpi.Request]bool
	progressing bool
	// failure ends all communication: the ranks are no longer in step.
	failure error
}

func (c *comm) Rank() int { return c.world.Rank }
func (c *comm) Size() int { return c.world.Size }

func (c *comm) neighbour(side lattice.Side) int {
	if side == lattice.Below {
		return (c.Rank() + c.Size() - 1) % c.Size()
	}
	return (c.Rank() + 1) % c.Size()
}

func (c *comm) Send(to lattice.Side, data []byte) func() error {
	return c.start(func() *mpi.Request { return c.world.Send(c.neighbour(to), tagHalo+int(to), data) })
}

func (c *comm) Receive(from lattice.Side, data []byte) func() error {
	return c.start(func() *mpi.Request { return c.world.Receive(c.neighbour(from), tagHalo+int(lattice.Above-from), data) })
}

func (c *comm) Sum(values []uint64) error {
	return c.start(func() *mpi.Request { return c.world.Sum(values) })()
}

func (c *comm) broadcast(data []byte) error {
	return c.start(func() *mpi.Request { return c.world.Broadcast(data) })()
}

// barrier returns when all ranks have called it.
func (c *comm) barrier() error { return c.Sum(make([]uint64, 1)) }

func (c *comm) send(to, tag int, data []byte) error {
	return c.start(func() *mpi.Request { return c.world.Send(to, tag, data) })()
}

func (c *comm) receive(from, tag int, data []byte) error {
	return c.start(func() *mpi.Request { return c.world.Receive(from, tag, data) })()
}

// sendJSON sends a value to a rank that calls receiveJSON.
func (c *comm) sendJSON(to int, value any) error {
	message, err := json.Marshal(value)
	if err != nil {
		return c.fail(err)
	}
	return c.send(to, tagJSON, message)
}

// receiveJSON waits for a value from a rank, or from mpi.AnyRank.
func (c *comm) receiveJSON(from int, value any) error {
	message, err := c.receiveAny(from, tagJSON)
	if err != nil {
		return err
	}
	return c.fail(json.Unmarshal(message, value))
}

// receiveAny waits for a message of any length. One goroutine at a time may wait for a tag.
func (c *comm) receiveAny(from, tag int) (message []byte, err error) {
	err = c.await(func() (bool, error) {
		sender, bytes, found, err := c.world.Probe(from, tag)
		if found {
			from, message = sender, make([]byte, bytes)
		}
		return found, err
	})
	if err != nil {
		return nil, err
	}
	return message, c.receive(from, tag, message)
}

// gather returns each rank's value on rank 0, and nothing on the others. All ranks call it together.
func gather[T any](c *comm, mine T) ([]T, error) {
	if c.Rank() != 0 {
		return nil, c.sendJSON(0, mine)
	}
	all := make([]T, c.Size())
	all[0] = mine
	for rank := 1; rank < c.Size(); rank++ {
		if err := c.receiveJSON(rank, &all[rank]); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// start begins a transfer, and returns the wait for it.
func (c *comm) start(begin func() *mpi.Request) (wait func() error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if failure := c.failure; failure != nil {
		return func() error { return failure }
	}
	request := begin()
	c.pending[request] = true
	if !c.progressing {
		c.progressing = true
		go c.progress()
	}
	return func() error {
		err := c.await(request.Done)
		if err == nil {
			c.mutex.Lock()
			defer c.mutex.Unlock()
			delete(c.pending, request)
		}
		return err
	}
}

// progress overlaps transfers with work: most MPIs move a large message only during their calls.
func (c *comm) progress() {
	for busy := true; busy; {
		time.Sleep(progressEvery)
		c.mutex.Lock()
		for request := range c.pending {
			if done, _ := request.Done(); done { // An error comes up again in the wait.
				delete(c.pending, request)
			}
		}
		busy = len(c.pending) > 0 && c.failure == nil
		c.progressing = busy
		c.mutex.Unlock()
	}
}

// await polls until done. It sleeps for a small fraction of the time so far, so a long wait costs
// little processor time and a short one little delay.
func (c *comm) await(done func() (bool, error)) error {
	for began := time.Now(); ; {
		if failure := c.fail(nil); failure != nil {
			return failure
		}
		if ok, err := done(); ok || err != nil {
			return c.fail(err)
		}
		waited := time.Since(began)
		if waited < spinTime {
			continue
		}
		pause := unix.NsecToTimespec(int64(min(waited/64, time.Millisecond)))
		_ = unix.Nanosleep(&pause, nil) // A signal only shortens it. Go's timers are too coarse.
		if waited > failureDelay && c.Rank() == 0 {
			c.receiveFailure()
		}
	}
}

// fail records err unless it is nil, and returns the first failure so far.
func (c *comm) fail(err error) error {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.failure == nil {
		c.failure = err
	}
	return c.failure
}

// reportFailure tells rank 0 why this rank has stopped, and gives it some time to end the job.
func (c *comm) reportFailure(message string, timeout time.Duration) {
	request := c.world.Send(0, tagFailure, []byte(message))
	for began := time.Now(); time.Since(began) < timeout; time.Sleep(progressEvery) {
		if _, err := request.Done(); err != nil {
			return
		}
	}
}

func (c *comm) receiveFailure() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.failure != nil {
		return
	}
	sender, bytes, found, err := c.world.Probe(mpi.AnyRank, tagFailure)
	if c.failure = err; !found {
		return
	}
	message := make([]byte, bytes)
	request := c.world.Receive(sender, tagFailure, message)
	for done := false; !done && err == nil; {
		done, err = request.Done()
	}
	if c.failure = err; err == nil {
		c.failure = fmt.Errorf("%s", message)
	}
}
