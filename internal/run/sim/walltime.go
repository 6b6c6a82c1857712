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

// wallTimer says when to stop stepping, so that the files are written within the wall time.
type wallTimer struct {
	// deadline is zero without a wall time.
	deadline time.Time
	// margin is for the plots and for exiting.
	margin time.Duration
	// step is the longest call of the engine so far, with its snapshot, and save the longest checkpoint.
	step, save time.Duration
	timedSave  bool
}

func newWallTimer(began time.Time, wall time.Duration, array lattice.Array) wallTimer {
	if wall == 0 {
		return wallTimer{}
	}
	return wallTimer{
		deadline: began.Add(wall),
		margin:   max(min(plotTime, wall/2), min(time.Minute, wall/100)),
		save:     time.Duration(float64(array.Bytes()) / slowWriting * float64(time.Second)),
	}
}

func (w *wallTimer) stepped(took time.Duration) { w.step = max(w.step, took) }

func (w *wallTimer) saved(took time.Duration) {
	if !w.timedSave || took > w.save {
		w.save, w.timedSave = took, true
	}
}

// nearlyOver allows for one more step, a checkpoint that falls due after it, and the last checkpoint.
func (w *wallTimer) nearlyOver() bool {
	return !w.deadline.IsZero() && time.Until(w.deadline) < w.step+2*w.save+w.margin
}
