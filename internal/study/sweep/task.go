package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// Task is one run of a sweep, or some replicas that run together. It and its Result survive JSON, so that another process can do it.
// Gob would turn a pointer to zero into nil.
type Task struct {
	Model      string            `json:"model"`
	Definition *model.Source     `json:"definition,omitempty"`
	Parameters map[string]string `json:"parameters,omitempty"`
	Dim        int               `json:"dim,omitempty"`
	Size       string            `json:"size,omitempty"`
	Landscape  string            `json:"landscape,omitempty"`
	// MapDigest is that of a landscape which is no formula.
	MapDigest string             `json:"landscape_digest,omitempty"`
	Edges     string             `json:"edges,omitempty"`
	Start     map[string]float64 `json:"start,omitempty"`
	model.FieldSettings
	Init      string  `json:"init,omitempty"`
	Time      float64 `json:"time"`
	Sample    float64 `json:"sample"`
	Dt        float64 `json:"dt,omitempty"`
	Precision int     `json:"precision,omitempty"`
	Method    string  `json:"method,omitempty"`
	// BurnIn is the time to leave out of the averages. If nil, each run finds its own.
	BurnIn *float64 `json:"burn_in,omitempty"`
	Seed   uint64   `json:"seed"`
	// Replicas, if not zero, makes the task so many replicas of the seed's ensemble, after those that are skipped.
	Replicas     int `json:"replicas,omitempty"`
	SkipReplicas int `json:"skip_replicas,omitempty"`

	Backend    backend.Name     `json:"backend,omitempty"`
	Threads    int              `json:"threads,omitempty"`
	Device     *int             `json:"device,omitempty"`
	SIMD       simd.Set         `json:"simd,omitempty"`
	BlockLimit int              `json:"block_limit,omitempty"`
	Dispatch   backend.Dispatch `json:"dispatch,omitempty"`
	// Faster is the back end that auto has found for the sweep's runs on this lattice.
	Faster backend.Name `json:"faster,omitempty"`
}

// Worker does one task at a time. An error ends the sweep.
type Worker func(context.Context, Task) (Result, error)

// Preparer stands in for choose.Plan, unless it is nil.
type Preparer func(backend.Request) (*backend.Plan, error)

func taskOf(s sim.Settings, burnIn *float64) Task {
	task := Task{
		Model: s.Model.Name, Definition: s.Model.Source, Parameters: s.Parameters,
		Dim: s.Dim, Size: s.Size, Landscape: s.Landscape, Edges: s.Edges, Start: s.Start, FieldSettings: s.FieldSettings, Init: s.Init,
		Time: sim.DefaultTime, Sample: cmp.Or(s.Sample, sim.DefaultSample), BurnIn: burnIn,
		Dt: s.Numerics.Dt, Precision: s.Numerics.Precision, Method: s.Numerics.Method,
		Backend: s.Backend, Device: s.Device, SIMD: s.SIMD, BlockLimit: s.BlockLimit, Dispatch: s.Dispatch,
	}
	if s.Map != nil {
		task.MapDigest = s.Map.Digest()
	}
	if s.Time != nil {
		task.Time = *s.Time
	}
	return task
}

func (t Task) resolve(prepare Preparer) (*sim.Job, error) {
	definition, err := model.DefinitionOf(t.Model, t.Definition)
	if err != nil {
		return nil, err
	}
	settings, err := sim.Settings{
		Model: definition, Parameters: t.Parameters, Dim: t.Dim, Size: t.Size, Landscape: t.Landscape, Edges: t.Edges, Start: t.Start, FieldSettings: t.FieldSettings, Init: t.Init,
		Time: &t.Time, Sample: t.Sample, Seed: &t.Seed, Replicas: t.Replicas, SkipReplicas: t.SkipReplicas,
		Numerics: model.Numerics{Dt: t.Dt, Precision: t.Precision, Method: t.Method},
		Backend:  t.Backend, Threads: t.Threads, Device: t.Device, SIMD: t.SIMD, BlockLimit: t.BlockLimit, Dispatch: t.Dispatch, Prepare: prepare,
	}.WithMap()
	if err != nil {
		return nil, err
	}
	if t.MapDigest != "" && (settings.Map == nil || settings.Map.Digest() != t.MapDigest) {
		return nil, usage.Errorf("%s is not the landscape that the sweep began with: restore it, on all nodes, and repeat the command", t.Landscape)
	}
	return settings.Resolve()
}

// Run does the task in this process, and writes no file. A run that breaks down on its way, as
// when a population explodes, is no error but a Result with a Failure.
func (t Task) Run(ctx context.Context, prepare Preparer) (result Result, err error) {
	job, err := t.resolve(prepare.planning(func(r *backend.Request) { r.Workload.Faster = t.Faster }))
	if err != nil {
		return result, err
	}
	simulation, err := job.Open()
	if err != nil {
		return result, err
	}
	defer func() { err = errors.Join(err, simulation.Close()) }()

	results, err := measure(ctx, simulation, t.BurnIn)
	if errors.As(err, new(*sim.StepError)) {
		results, err = slices.Repeat([]Result{{Failure: err.Error()}}, job.Plan.Replicas.Lattices()), nil
	}
	if err != nil {
		return result, err
	}
	for i := range results {
		results[i].Backend, results[i].Stream, results[i].InEnsemble = job.Plan.Backend, job.Plan.Stream, t.Replicas > 0
	}
	if result = results[0]; t.Replicas > 0 {
		result = Result{Backend: job.Plan.Backend, Replicas: results}
	}
	result.Dispatch, _ = backend.DispatchOf(simulation.Engine)
	if result.Notes = simulation.DispatchNotes(); t.Faster == backend.GPU && job.Plan.Backend == backend.CPU {
		result.Notes = append(result.Notes, job.Plan.Reason)
	}
	return result, nil
}

// command is the shell's line that repeats a task on a back end, or one of its ensemble's replicas unless that is 0.
func (s Sweep) command(t Task, ran backend.Name, replica int) string {
	words := []string{"lotka", "run", s.Argument}
	flag := func(name string, value any) {
		if text := fmt.Sprint(value); text != "" && text != "0" {
			words = append(words, "--"+name, text)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(t.Parameters)) {
		flag("set", name+"="+t.Parameters[name])
	}
	for _, name := range slices.Sorted(maps.Keys(t.Start)) {
		flag("start", fmt.Sprint(name, "=", t.Start[name]))
	}
	for _, name := range slices.Sorted(maps.Keys(t.StartFormulas)) {
		flag("start", name+"="+t.StartFormulas[name])
	}
	flag("dim", t.Dim)
	flag("size", t.Size)
	if t.Landscape != "" {
		words = append(words, "--landscape", t.Landscape)
	}
	flag("edges", t.Edges)
	flag("spacing", t.Spacing)
	flag("init", t.Init)
	flag("time", t.Time)
	flag("sample", t.Sample)
	flag("dt", t.Dt)
	flag("precision", t.Precision)
	flag("method", t.Method)
	if ran == backend.Reference || t.Backend == backend.CPU {
		flag("backend", ran) // It may have overridden a run file's.
	}
	if flag("replica", replica); replica == 0 && s.Settings.Replicas > 0 {
		flag("replicas", sim.NoReplicas) // The run file has some.
	}
	words = append(words, "--seed", fmt.Sprint(t.Seed))
	for i, word := range words {
		words[i] = usage.ShellWord(word)
	}
	return strings.Join(words, " ")
}
