package sim

import (
	"time"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

const (
	// slowWriting is the bytes of array a second that are assumed until a checkpoint has been timed.
	slowWriting = 100e6
	// slowHashing is the same for the digest, which comes only at the end and so is never timed.
	slowHashing = 200e6
	// mostWriters is the number of ranks beyond which the file system is taken to be the limit.
	mostWriters = 16
	plotTime    = 2 * time.Second
)

// wallTimer says when to stop stepping, so that the files are written within the wall time.
type wallTimer struct {
	// deadline is zero without a wall time.
	deadline time.Time
	// margin is for the digest, the plots and for exiting.
	margin time.Duration
	// The longest call of the engine so far, the longest snapshot and the longest checkpoint.
	step, snapshot, save     time.Duration
	timedSnapshot, timedSave bool
}

func newWallTimer(began time.Time, wall time.Duration, array lattice.Array, hashed bool) wallTimer {
	if wall == 0 {
		return wallTimer{}
	}
	passAt := func(speed float64) time.Duration {
		return time.Duration(float64(array.Bytes()) / speed * float64(time.Second))
	}
	w := wallTimer{deadline: began.Add(wall), margin: max(min(plotTime, wall/2), min(time.Minute, wall/100)), save: passAt(slowWriting)}
	if hashed {
		w.margin += passAt(slowHashing)
	}
	return w
}

// sharedAmong lowers the guess for a checkpoint that so many ranks write.
func (w *wallTimer) sharedAmong(writers int) { w.save /= time.Duration(min(writers, mostWriters)) }

func (w *wallTimer) stepped(took time.Duration) { w.step = max(w.step, took) }

func (w *wallTimer) tookSnapshot(took time.Duration) {
	w.snapshot, w.timedSnapshot = max(w.snapshot, took), true
}

func (w *wallTimer) saved(took time.Duration) {
	if !w.timedSave || took > w.save {
		w.save, w.timedSave = took, true
	}
}

// needed allows for one more step, the files that fall due after it, and the last checkpoint.
func (w *wallTimer) needed() time.Duration { return w.step + w.snapshot + 2*w.save }

func (w *wallTimer) nearlyOver() bool {
	return !w.deadline.IsZero() && time.Until(w.deadline) < w.needed()+w.margin
}

// allowsBackground reports whether these files are sure to be on disk long before the time is nearly
// over. Until one of its kind has been timed, a file is not.
func (w *wallTimer) allowsBackground(snapshot, save bool) bool {
	const slack = 4
	timed := (w.timedSnapshot || !snapshot) && (w.timedSave || !save)
	return w.deadline.IsZero() || timed && time.Until(w.deadline) > slack*w.needed()+w.margin
}
