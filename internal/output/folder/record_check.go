package folder

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

// CheckedRecord reads run.json for those who compute from it. It refuses one that lacks a member,
// or contradicts itself or the checkpoint.
func (d Dir) CheckedRecord() (*Record, error) {
	record, err := d.Record()
	if err != nil {
		return nil, err
	}
	wayOut, err := "restore the file as lotka wrote it", record.checkMembers()
	if c, unusable := d.OpenCheckpoint(func(*Checkpoint) error { return nil }); unusable == nil {
		_ = c.Close() // It was only read.
		if wayOut = "restore it, or have it written again with: " + d.ResumeCommand(); err == nil {
			err = record.contradiction(c.Record)
		}
	}
	if err == nil {
		err = record.checkSettings()
	}
	if err != nil {
		return nil, usage.Errorf("%s: %w; %s", d.Path(RecordFile), err, wayOut)
	}
	return record, nil
}

// members returns each member's JSON, as it was read.
func (r *Record) members() (members map[string]json.RawMessage) {
	_ = json.Unmarshal(r.text, &members) // It has been decoded before.
	return members
}

func (r *Record) checkMembers() error {
	members := r.members()
	for _, name := range []string{"status", "model", "parameters", "dim", "size", "seed", "time_asked", "sample", "checkpoint_every_seconds", "time", "columns"} {
		if text, found := members[name]; !found || string(text) == "null" {
			return fmt.Errorf("the member %q is missing", name)
		}
	}
	return nil
}

func (r *Record) checkSettings() error {
	built, err := r.Model()
	switch {
	case err != nil:
		return err
	case !slices.Contains([]Status{Running, Finished, Stopped, Failed}, r.Status):
		return fmt.Errorf("status is %.40q, which is none of running, finished, stopped and failed", r.Status)
	case r.Dim != len(r.Size):
		return fmt.Errorf("dim is %d, but size is %v", r.Dim, r.Size)
	case min(r.Replicas, r.Replica, r.SamplesPerDecade) < 0:
		return errors.New("replicas, replica and samples_per_decade cannot be negative")
	case !slices.Equal(r.Columns, SeriesColumns(built.Rules, r.Replicas)):
		return fmt.Errorf("columns is %.80s, but the model has %s", strings.Join(r.Columns, ","), strings.Join(SeriesColumns(built.Rules, r.Replicas), ","))
	case r.IsShaped() != (r.KindSites != nil) || r.Sites() > r.Size.Sites() || r.Sites() < 1:
		return fmt.Errorf("kind_sites is %v, which does not fit the landscape, the edges and the size", r.KindSites)
	case r.Sample <= 0:
		return fmt.Errorf("sample is %v, but must be above 0", r.Sample)
	case r.Time < 0 || r.Time > r.TimeAsked:
		return fmt.Errorf("time is %v, but must lie between 0 and time_asked, which is %v", r.Time, r.TimeAsked)
	case r.SnapshotEvery < 0:
		return fmt.Errorf("snapshot_every is %v, but cannot be negative", r.SnapshotEvery)
	}
	return nil
}

// fixedSettings returns the JSON of each setting that stays the same throughout a run.
func (r *Record) fixedSettings() map[string]string {
	values := map[string]any{
		"model": r.ModelName, "definition": r.Definition, "size": r.Size, "start": r.Start, "seed": r.Seed, "dt": r.Dt, "precision": r.Precision,
		"method": r.Method, "sample": r.Sample, "snapshot_every": r.SnapshotEvery, "columns": r.Columns, "tables": r.Tables,
		"replicas": r.Replicas, "replica": r.Replica, "samples_per_decade": r.SamplesPerDecade,
		"landscape": r.Landscape, "landscape_digest": r.LandscapeDigest, "edges": r.Edges, "kind_sites": r.KindSites,
		"spacing": r.Spacing, "start_formulas": r.StartFormulas,
	}
	for name, value := range r.Parameters {
		values["parameter "+name] = value
	}
	settings := map[string]string{}
	for name, value := range values {
		if text, _ := json.Marshal(value); !slices.Contains([]string{"null", "[]", "{}"}, string(text)) { // It came from JSON.
			settings[name] = string(text)
		}
	}
	return settings
}

// contradiction names a member in which the record differs from a checkpoint's.
func (r *Record) contradiction(saved *Record) error {
	ours, theirs := r.fixedSettings(), saved.fixedSettings()
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(theirs)), slices.Sorted(maps.Keys(ours))) {
		if ours[name] != theirs[name] {
			return fmt.Errorf("%s is %.80s, but %.80s in the checkpoint", name, cmp.Or(ours[name], "missing"), cmp.Or(theirs[name], "missing"))
		}
	}
	if !r.interrupted() && r.Time < saved.Time {
		return fmt.Errorf("time is %.10g, but %.10g in the checkpoint", r.Time, saved.Time)
	}
	return nil
}

// hasForeignMembers reports whether writing the record would lose a member that was read.
func (r *Record) hasForeignMembers() bool {
	decoder := json.NewDecoder(bytes.NewReader(r.text))
	decoder.DisallowUnknownFields()
	return decoder.Decode(&Record{}) != nil
}

// tableFiles leaves out any name that is no table's in the run's own folder.
func (r *Record) tableFiles() []string {
	return slices.DeleteFunc(slices.Clone(r.Tables), func(name string) bool { return name != filepath.Base(name) || filepath.Ext(name) != ".csv" })
}
