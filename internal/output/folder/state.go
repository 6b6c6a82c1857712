package folder

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/npy"
)

// State is a lattice that a run has stored, read piece by piece from its file. The caller closes it.
type State struct {
	lattice.Source
	io.Closer
	Record *Record
	// Model is on the run's landscape.
	Model *model.Model
	Array lattice.Array
	Time  float64
	// Warning, if not empty, says why this is not the state at the run's end.
	Warning string
	// LoadHidden gives an engine what the array leaves out. It is nil for a snapshot, and for one replica of many.
	LoadHidden func(lattice.Engine) error
}

// KeepReplica narrows an ensemble's state to that of one replica, counted from 1.
func (s *State) KeepReplica(replica int) error {
	switch {
	case s.Array.Replicas == 0 && replica == s.Record.Replica:
	case s.Array.Replicas == 0:
		return usage.Errorf("replica %d: the run has only one lattice; leave --replica out", replica)
	case replica > s.Array.Replicas:
		return usage.Errorf("replica %d: the run has %d replicas; give one of those", replica, s.Array.Replicas)
	default:
		s.Source, s.Array, s.Record = s.Array.Replica(s.Source, replica-1), s.Array.One(), s.Record.OfReplica(replica)
		s.LoadHidden = nil
	}
	return nil
}

// LastState opens the newest valid checkpoint, or else the last snapshot.
func (d Dir) LastState() (*State, error) {
	c, err := d.OpenCheckpoint(func(*Checkpoint) error { return nil })
	if errors.Is(err, ErrNoCheckpoint) {
		return d.lastSnapshot()
	}
	if err != nil {
		return nil, err
	}
	built, err := c.Record.ModelOnLandscape()
	if err != nil {
		return nil, errors.Join(err, c.Close())
	}
	state := &State{c, c, c.Record, built, c.Array(), c.Record.Time, c.Warning, c.LoadHidden}
	if record, err := d.Record(); err == nil && record.Status != Finished && state.Warning == "" {
		state.Warning = fmt.Sprintf("the run has not finished: using its checkpoint at t = %.10g", state.Time)
	}
	return state, nil
}

func (d Dir) lastSnapshot() (*State, error) {
	record, err := d.CheckedRecord()
	if err != nil {
		return nil, err
	}
	snapshots := d.Snapshots()
	if len(snapshots) == 0 {
		if record.CheckpointSeconds == 0 {
			return nil, usage.Errorf("%s holds no state: run it again without --no-checkpoint, or with --snapshot-every", d)
		}
		if record.Status == Failed {
			return nil, usage.Errorf("%s holds no state, as the run failed before its first checkpoint: mend the cause that %s names, and run it again", d, RecordFile)
		}
		return nil, usage.Errorf("%s holds no checkpoint: wait for the first, or finish the run with 'lotka resume'", d)
	}
	state, err := record.OpenSnapshot(snapshots[len(snapshots)-1])
	if err == nil && (record.Status != Finished || !record.isAt(state.Time, record.Time)) {
		state.Warning = fmt.Sprintf("there is no checkpoint: using the last snapshot, at t = %.10g", state.Time)
	}
	return state, err
}

// StateAt opens the snapshot at time t, or the checkpoint if it is at that time.
func (d Dir) StateAt(t float64) (*State, error) {
	record, err := d.CheckedRecord()
	if err != nil {
		return nil, err
	}
	snapshots := d.Snapshots()
	for _, snapshot := range snapshots {
		if record.isAt(snapshot.Time, t) {
			return record.OpenSnapshot(snapshot)
		}
	}
	if record.CheckpointTime != nil && *record.CheckpointTime == t {
		return d.LastState()
	}
	if len(snapshots) == 0 {
		return nil, usage.Errorf("%s has no snapshots: leave --time out for the last state, or run with --snapshot-every", d)
	}
	return nil, usage.Errorf("time %v: %s has snapshots every %.10g up to t = %.10g; give one of those times",
		t, d, record.SnapshotEvery, snapshots[len(snapshots)-1].Time)
}

// isAt allows for the rounding in a snapshot's name.
func (r *Record) isAt(named, t float64) bool { return math.Abs(named-t) <= r.SnapshotEvery/1000 }

// OpenSnapshot opens one of this run's snapshots.
func (r *Record) OpenSnapshot(snapshot Snapshot) (*State, error) {
	built, err := r.ModelOnLandscape()
	if err != nil {
		return nil, err
	}
	file, err := npy.Open(snapshot.Path)
	if err != nil {
		return nil, err
	}
	check := built.Rules.CheckValue
	array := r.Array(built.Rules)
	if _, isSites := built.Rules.(model.SiteRules); !isSites {
		// A run may reach values that it cannot start from, as when a density dips below zero.
		check = func(int, float64) error { return nil }
	}
	source, err := file.Source(array, check)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &State{Source: source, Closer: file, Record: r, Model: built, Array: array, Time: snapshot.Time}, nil
}
