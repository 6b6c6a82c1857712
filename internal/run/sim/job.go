package sim

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

// Job is a run whose settings have been checked. Nothing is allocated or written yet.
type Job struct {
	Settings Settings
	Plan     *backend.Plan
	// Size is the plan's shape as it was given, with any sides of 1.
	Size lattice.Shape
	Seed uint64
	Schedule
	// Notes tells the user what was chosen or rounded.
	Notes []string

	startWarning string
	// ratesChecked is the step up to which all rates are known to stay in their ranges.
	ratesChecked int64
}

// Resolve checks the settings, fills in the defaults and chooses the back end.
func (s Settings) Resolve() (*Job, error) {
	if s.Model == nil {
		return nil, usage.Errorf("no model is named: 'lotka models' lists them")
	}
	chosen, err := s.Build()
	if err != nil {
		return nil, err
	}
	if s, err = s.WithMap(); err != nil {
		return nil, err
	}
	size, err := s.givenSize(chosen.Rules)
	if err != nil {
		return nil, err
	}
	// A drawn seed has 53 bits, so that it survives tools that read all numbers as floats.
	job := &Job{Settings: s.Clone(), Size: size, Seed: rand.Uint64() >> 11, Notes: s.Notes()}
	if s.Seed != nil {
		job.Seed = *s.Seed
	}
	if err := s.checkReplicas(); err != nil {
		return nil, err
	}
	shape := job.shape()
	if chosen, err = job.place(chosen, shape); err != nil {
		return nil, err
	}
	if job.Plan, err = s.plan(s.request(chosen, shape)); err != nil {
		return nil, err
	}
	if job.Plan.Reason != "" {
		job.Notes = append(job.Notes, job.Plan.Reason)
	}
	job.noteUnusedDispatch()
	job.warnOfLostWorld()
	if err := job.checkStart(); err != nil {
		return nil, err
	}
	if err := job.schedule(); err != nil {
		return nil, err
	}
	return job, job.checkForcing()
}

func (s Settings) plan(request backend.Request) (*backend.Plan, error) {
	if s.Prepare != nil {
		return s.Prepare(request)
	}
	return choose.Plan(request)
}

func (s Settings) request(chosen *model.Model, shape lattice.Shape) backend.Request {
	return backend.Request{
		Model: chosen, Shape: shape, Numerics: s.Numerics, Replicas: s.replicas(),
		Backend: cmp.Or(s.Backend, backend.Auto), Threads: s.Threads, SIMD: s.SIMD, Device: s.Device, Dispatch: s.Dispatch, BlockLimit: s.BlockLimit,
		Workload: backend.Workload{Time: s.timeAhead(), Sample: cmp.Or(s.Sample, DefaultSample), Start: s.Start},
	}
}

// timeAhead is the time that the back end is chosen for.
func (s Settings) timeAhead() float64 {
	if s.Time == nil || s.OpenEnded {
		return DefaultTime
	}
	return *s.Time - s.timeDone
}

// leftToAuto reports whether the settings name neither a back end nor a device.
func (s Settings) leftToAuto() bool {
	return cmp.Or(s.Backend, backend.Auto) == backend.Auto && s.Device == nil
}

// fallBack takes the plan's fallback after a failure at the start, and puts its reason among the notes.
func (j *Job) fallBack(failure error) error {
	plan, err := j.Plan.Fallback(failure)
	if err != nil {
		return err
	}
	j.Notes = append(slices.DeleteFunc(j.Notes, func(note string) bool { return note == j.Plan.Reason }), plan.Reason)
	j.Plan = plan
	j.noteUnusedDispatch()
	return nil
}

// EngineSeed is what the engine's Begin takes.
func (j *Job) EngineSeed() uint64 { return j.Plan.EngineSeed(j.Seed) }

// Columns names the measured quantities, in the order of a lattice's row.
func (j *Job) Columns() []string { return j.Plan.Model.Rules.Columns() }
