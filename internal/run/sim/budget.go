package sim

import (
	"time"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

const (
	// slowWriting is the bytes of array a second that are assumed until a checkpoint has been timed.
	slowWriting = 100e6
	plotTime    = 2 * time.Second
)

// budget says when to stop stepping, so that the files are written within the wall time.
type budget struct {
	// deadline is zero without a wall time.
	deadline time.Time
	// margin is for the plots and for exiting.
	margin time.Duration
	// step is the longest call of the engine so far, with its snapshot, and save the longest checkpoint.
	step, save time.Duration
	timedSave  bool
}

func newBudget(began time.Time, wall time.Duration, array lattice.Array) budget {
	if wall == 0 {
		return budget{}
	}
	return budget{
		deadline: began.Add(wall),
		margin:   max(min(plotTime, wall/2), min(time.Minute, wall/100)),
		save:     time.Duration(float64(array.Bytes()) / slowWriting * float64(time.Second)),
	}
}

func (b *budget) stepped(took time.Duration) { b.step = max(b.step, took) }

func (b *budget) saved(took time.Duration) {
	if !b.timedSave || took > b.save {
		b.save, b.timedSave = took, true
	}
}

// spent allows for one more step, a checkpoint that falls due after it, and the last checkpoint.
func (b *budget) spent() bool {
	return !b.deadline.IsZero() && time.Until(b.deadline) < b.step+2*b.save+b.margin
}
