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
	tagLetter
	tagAlarm
)

const (
	// spinTime is how long a wait keeps its core, in case the other end is nearly there.
	spinTime = 50 * time.Microsecond
	// alarmDelay lets rank 0 find a failure that all ranks share by itself, and report it as one
	// process would.
	alarmDelay = time.Second
	// nudgeEvery is the pace at which transfers are moved on behind an engine's work.
	nudgeEvery = time.Millisecond
)

// link is a rank's end of the job, and the lattice.Ring of its engine. MPI's own waits would hold a
// core and could not be ended by another rank's failure, so it polls.
type link struct {
	world *mpi.World

	mutex sync.Mutex
	// open holds the transfers that nobody has seen complete.
	open    map[*mpi.Request]bool
	nudging bool
	// failure ends all communication: the ranks are no longer in step.
	failure error
}

func (l *link) Rank() int { return l.world.Rank }
func (l *link) Size() int { return l.world.Size }

func (l *link) neighbour(side lattice.Side) int {
	if side == lattice.Below {
		return (l.Rank() + l.Size() - 1) % l.Size()
	}
	return (l.Rank() + 1) % l.Size()
}

func (l *link) Send(to lattice.Side, data []byte) func() error {
	return l.start(func() *mpi.Request { return l.world.Send(l.neighbour(to), tagHalo+int(to), data) })
}

func (l *link) Receive(from lattice.Side, data []byte) func() error {
	return l.start(func() *mpi.Request { return l.world.Receive(l.neighbour(from), tagHalo+int(lattice.Above-from), data) })
}

func (l *link) Sum(values []uint64) error {
	return l.start(func() *mpi.Request { return l.world.Sum(values) })()
}

func (l *link) broadcast(data []byte) error {
	return l.start(func() *mpi.Request { return l.world.Broadcast(data) })()
}

// meet returns when all ranks have called it.
func (l *link) meet() error { return l.Sum(make([]uint64, 1)) }

func (l *link) send(to, tag int, data []byte) error {
	return l.start(func() *mpi.Request { return l.world.Send(to, tag, data) })()
}

func (l *link) receive(from, tag int, data []byte) error {
	return l.start(func() *mpi.Request { return l.world.Receive(from, tag, data) })()
}

// post sends a value to a rank that collects it.
func (l *link) post(to int, value any) error {
	letter, err := json.Marshal(value)
	if err != nil {
		return l.fail(err)
	}
	return l.send(to, tagLetter, letter)
}

// collect waits for a letter from a rank, or from mpi.AnyRank.
func (l *link) collect(from int, value any) error {
	var letter []byte
	err := l.await(func() (bool, error) {
		sender, bytes, found, err := l.world.Probe(from, tagLetter)
		if found {
			from, letter = sender, make([]byte, bytes)
		}
		return found, err
	})
	if err != nil {
		return err
	}
	if err := l.receive(from, tagLetter, letter); err != nil {
		return err
	}
	return l.fail(json.Unmarshal(letter, value))
}

// start begins a transfer, and returns the wait for it.
func (l *link) start(begin func() *mpi.Request) (wait func() error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if failure := l.failure; failure != nil {
		return func() error { return failure }
	}
	request := begin()
	l.open[request] = true
	if !l.nudging {
		l.nudging = true
		go l.nudge()
	}
	return func() error {
		err := l.await(request.Done)
		if err == nil {
			l.mutex.Lock()
			defer l.mutex.Unlock()
			delete(l.open, request)
		}
		return err
	}
}

// nudge overlaps transfers with work: most MPIs move a large message only during their calls.
func (l *link) nudge() {
	for busy := true; busy; {
		time.Sleep(nudgeEvery)
		l.mutex.Lock()
		for request := range l.open {
			if done, _ := request.Done(); done { // An error comes up again in the wait.
				delete(l.open, request)
			}
		}
		busy = len(l.open) > 0 && l.failure == nil
		l.nudging = busy
		l.mutex.Unlock()
	}
}

// await polls until done. It sleeps for a small share of the time so far, so a long wait costs
// little processor time and a short one little delay.
func (l *link) await(done func() (bool, error)) error {
	for began := time.Now(); ; {
		if failure := l.fail(nil); failure != nil {
			return failure
		}
		if ok, err := done(); ok || err != nil {
			return l.fail(err)
		}
		waited := time.Since(began)
		if waited < spinTime {
			continue
		}
		pause := unix.NsecToTimespec(int64(min(waited/64, time.Millisecond)))
		_ = unix.Nanosleep(&pause, nil) // A signal only shortens it. Go's timers are too coarse.
		if waited > alarmDelay && l.Rank() == 0 {
			l.hearAlarm()
		}
	}
}

// fail records err unless it is nil, and returns the first failure so far.
func (l *link) fail(err error) error {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.failure == nil {
		l.failure = err
	}
	return l.failure
}

// raiseAlarm tells rank 0 why this rank has stopped, and gives it some time to end the job.
func (l *link) raiseAlarm(message string, patience time.Duration) {
	request := l.world.Send(0, tagAlarm, []byte(message))
	for began := time.Now(); time.Since(began) < patience; time.Sleep(nudgeEvery) {
		if _, err := request.Done(); err != nil {
			return
		}
	}
}

func (l *link) hearAlarm() {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.failure != nil {
		return
	}
	sender, bytes, found, err := l.world.Probe(mpi.AnyRank, tagAlarm)
	if l.failure = err; !found {
		return
	}
	message := make([]byte, bytes)
	request := l.world.Receive(sender, tagAlarm, message)
	for done := false; !done && err == nil; {
		done, err = request.Done()
	}
	if l.failure = err; err == nil {
		l.failure = fmt.Errorf("%s", message)
	}
}
