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
	bytes := int64(array.Bytes())
	w := wallTimer{deadline: began.Add(wall), margin: max(min(plotTime, wall/2), min(time.Minute, wall/100)), save: timeFor(bytes, slowWriting)}
	if hashed {
		w.margin += timeFor(bytes, slowHashing)
	}
	return w
}

// sharedAmong lowers the guess for a checkpoint that so many ranks write. They share the packing, but may have one disk.
func (w *wallTimer) sharedAmong(writers int, fileBytes int64) {
	w.save = max(w.save/time.Duration(writers), timeFor(fileBytes, slowWriting))
}

func timeFor(bytes int64, speed float64) time.Duration {
	return time.Duration(float64(bytes) / speed * float64(time.Second))
}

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
