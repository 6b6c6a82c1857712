package sim

import (
	"cmp"
	"path/filepath"
	"time"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/version"
	"github.com/lotka-sim/lotka/internal/output/folder"
	"github.com/lotka-sim/lotka/internal/output/mapfile"
)

// record describes the job before its engine is open.
func (j *Job) record() (*folder.Record, error) {
	plan := j.Plan
	record := &folder.Record{
		Format: folder.RecordFormat, Status: folder.Running,
		ModelName: plan.Model.Name, Definition: plan.Model.Source, Parameters: map[string]any{},
		Dim: len(plan.Shape), Size: plan.Shape, Start: j.Settings.Start, FieldSettings: j.Settings.FieldSettings, Seed: j.Seed,
		Dt: plan.Numerics.Dt, Precision: plan.Numerics.Precision, Method: plan.Numerics.Method,
		TimeAsked: j.TimeAt(j.Steps), Sample: j.TimeAt(j.SampleSteps), SnapshotEvery: j.TimeAt(j.SnapshotSteps),
		CheckpointSeconds: j.checkpointEvery().Seconds(), WallSeconds: j.Settings.WallTime.Seconds(),
		NoDigest: j.Settings.NoDigest, Columns: j.SeriesColumns(), SamplesPerDecade: j.PerDecade,
		Replicas: plan.Array().Replicas, Replica: j.Settings.Replica,
	}
	for _, parameter := range plan.Model.Parameters {
		record.Parameters[parameter.Name] = plan.Model.Stored(parameter)
	}
	var err error
	if record.World, err = j.world(); err == nil && j.Settings.Init != "" {
		record.Init, err = filepath.Abs(j.Settings.Init)
	}
	return record, err
}

// platform needs the open engine, which may have chosen its way by timing.
func (s *Simulation) platform() folder.Platform {
	plan := s.Plan
	platform := folder.Platform{Version: version.String(), Stream: plan.Stream, Backend: string(plan.Backend), Device: plan.Hardware}
	switch plan.Backend {
	case backend.CPU:
		platform.Threads, platform.SIMD = plan.Threads, string(plan.SIMD)
	case backend.GPU:
		way, _ := backend.DispatchOf(s.Engine)
		platform.BlockLimit, platform.Dispatch = plan.BlockLimit, string(way)
	default:
		platform.Threads = 1
	}
	if plan.Ring != nil {
		platform.Ranks = plan.Ring.Size()
	}
	return platform
}

// checkpointEvery is 0 for a run without checkpoints.
func (j *Job) checkpointEvery() time.Duration {
	if j.Settings.NoCheckpoint {
		return 0
	}
	return cmp.Or(j.Settings.CheckpointEvery, DefaultCheckpointEvery)
}

// SettingsOf returns the settings that repeat a recorded run, apart from its folder and hardware.
func SettingsOf(record *folder.Record) (Settings, error) {
	built, err := record.ModelOnLandscape()
	if err != nil {
		return Settings{}, err
	}
	length, seed, sample := record.TimeAsked, record.Seed, record.Sample
	if record.SamplesPerDecade > 0 {
		sample = 0
	}
	var carried *mapfile.File
	if record.LandscapeDigest != "" {
		carried = &mapfile.File{Map: built.Landscape.Map, Size: record.Size, Colors: record.KindColors}
	}
	return Settings{
		Landscape: record.Landscape, Map: carried, Edges: record.Edges,
		Model: built.Definition, Parameters: built.Settings(),
		Dim: len(record.Size), Size: record.Size.String(), stored: true, Start: record.Start, FieldSettings: record.FieldSettings, Init: record.Init,
		Time: &length, Sample: sample, SamplesPerDecade: record.SamplesPerDecade, Numerics: record.Numerics(),
		Seed: &seed, Replicas: record.Replicas, Replica: record.Replica,
		Backend: backend.Name(record.Backend), SnapshotEvery: record.SnapshotEvery, NoDigest: record.NoDigest,
		CheckpointEvery: time.Duration(record.CheckpointSeconds * float64(time.Second)), NoCheckpoint: record.CheckpointSeconds == 0,
	}.Clone(), nil
}
