package folder

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
	"github.com/lotka-sim/lotka/internal/output/npy"
)

var snapshotName = regexp.MustCompile(`^t(\d{8,}(?:\.\d+)?)\.npy$`)

// Snapshot is a stored state, as a .npy file.
type Snapshot struct {
	// Time is read from the name, which may round it by a two-thousandth of the interval.
	Time float64
	Path string
}

// Snapshots lists the run's snapshots in order of time, without the files that only have names like theirs.
func (d Dir) Snapshots() []Snapshot { return d.snapshotsOf(d.knownRun()) }

// snapshotsOf takes nil for no run.
func (d Dir) snapshotsOf(run *Record) []Snapshot {
	if run == nil {
		return nil
	}
	if run.Status == Running {
		return d.snapshotsUpTo(run.TimeAsked, run.SnapshotEvery)
	}
	return d.snapshotsUpTo(run.Time, run.SnapshotEvery)
}

// snapshotsUpTo lists the files with the very names that a run up to time end gives its snapshots.
func (d Dir) snapshotsUpTo(end, every float64) []Snapshot {
	if every <= 0 {
		return nil
	}
	var snapshots []Snapshot
	entries, _ := os.ReadDir(d.Path(SnapshotDir)) // There may be none.
	for _, entry := range entries {
		if match := snapshotName.FindStringSubmatch(entry.Name()); match != nil && !entry.IsDir() {
			t, _ := strconv.ParseFloat(match[1], 64)
			_, decimals, _ := strings.Cut(match[1], ".")
			due, snapshot := math.Round(t/every)*every, d.snapshotAt(t, every)
			rounding := math.Pow10(-len(decimals))/2 + 1e-12*t
			if filepath.Base(snapshot.Path) == entry.Name() && math.Abs(t-due) <= rounding && due <= end*(1+1e-12) {
				snapshots = append(snapshots, snapshot)
			}
		}
	}
	slices.SortFunc(snapshots, func(a, b Snapshot) int { return cmp.Compare(a.Time, b.Time) })
	return snapshots
}

// snapshotAt gives all of a run's snapshots names of one length, so that they sort by time.
func (d Dir) snapshotAt(t, every float64) Snapshot {
	_, fraction, _ := strings.Cut(strconv.FormatFloat(every, 'f', -1, 64), ".")
	decimals := min(len(fraction), max(0, int(math.Ceil(-math.Log10(every))))+3)
	digits := fmt.Sprintf("%0*.*f", 8+min(decimals, 1)+decimals, decimals, t)
	named, _ := strconv.ParseFloat(digits, 64)
	return Snapshot{named, filepath.Join(d.Path(SnapshotDir), "t"+digits+".npy")}
}

// WriteSnapshot stores the state at time t of a run that takes one at every multiple of every.
func (f *Folder) WriteSnapshot(t, every float64, array lattice.Array, state lattice.Source) error {
	if err := os.MkdirAll(f.Path(SnapshotDir), 0o777); err != nil {
		return writeError(f.Path(SnapshotDir), err)
	}
	frame := checkpoint.Frame{Head: npy.Head(array), Body: checkpoint.Body{Array: array}}
	return replace(f.snapshotAt(t, every).Path, func(partial string) error {
		return writeState(partial, state, frame, func(w io.Writer) error { return npy.Write(w, array, state) })
	})
}

// RemoveSnapshotsAfter removes those that a run going on from time t has yet to reach.
func (f *Folder) RemoveSnapshotsAfter(t, every float64) error {
	last := f.snapshotAt(t, every).Time
	for _, snapshot := range f.Snapshots() {
		if snapshot.Time > last && isPlain(snapshot.Path) {
			if err := remove(snapshot.Path); err != nil {
				return err
			}
		}
	}
	return nil
}
