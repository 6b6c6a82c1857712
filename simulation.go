package lotka

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

var errClosed = errors.New("the simulation is closed")

// Simulation is a model on a lattice. Use it from one goroutine at a time.
type Simulation struct {
	inner    *sim.Simulation
	dispatch backend.Dispatch
	// begun is true once a Series has had the row at t = 0.
	begun, closed bool
}

// Series holds the rows that one call of [Simulation.Run] passed.
type Series struct {
	Time []float64
	// Values holds each column's value at those times, by its name. An ensemble has the means of its replicas,
	// their standard errors under names such as "prey_error", and "survival".
	Values map[string][]float64
}

// Backend is a back end with its options, from [github.com/lotka-sim/lotka/cpu.New],
// [github.com/lotka-sim/lotka/gpu.New] or [github.com/lotka-sim/lotka/reference.New]. The zero value
// is "auto", which takes the one that would be fastest up to t = 1000, and may time a few steps to find it.
type Backend = backend.Backend

// New returns a simulation at t = 0. Close it to free its lattice.
func New(m Model, options Options) (*Simulation, error) {
	settings, err := options.settings(m)
	if err != nil {
		return nil, err
	}
	return open(settings)
}

// NewOn is [New] on one back end, which takes the place of [Options.Backend] and [Options.Threads].
func NewOn(b Backend, m Model, options Options) (*Simulation, error) {
	if options.Backend != "" || options.Threads != 0 {
		return nil, errors.New("NewOn takes the back end and its threads from its first argument: leave Options.Backend and Options.Threads out")
	}
	settings, err := options.settings(m)
	if err != nil {
		return nil, err
	}
	on := backend.OptionsOf(b)
	settings.Backend, settings.Threads, settings.SIMD, settings.Device = on.Name, on.Threads, on.SIMD, on.Device
	if on.Dispatch != "" {
		given := settings.Dispatch
		if err := settings.Set("dispatch", string(on.Dispatch)); err != nil {
			return nil, err
		}
		if given != "" && given != settings.Dispatch {
			return nil, fmt.Errorf("the back end has dispatch %s, and the options %s: leave one out", settings.Dispatch, given)
		}
	}
	return open(settings)
}

func open(settings sim.Settings) (*Simulation, error) {
	job, err := settings.Resolve()
	if err != nil {
		return nil, err
	}
	if err := job.CheckEnsembleColumns(); err != nil {
		return nil, err
	}
	inner, err := job.Open()
	if err != nil {
		return nil, err
	}
	dispatch, _ := backend.DispatchOf(inner.Engine)
	return &Simulation{inner: inner, dispatch: dispatch}, nil
}

// Run goes on to the step nearest to the time until. It returns a row for each multiple of
// [Options.Sample] on the way, and on the first call that for t = 0.
//
// If ctx is cancelled, Run soon returns the rows so far with ctx's error, and a later call goes on
// from there. How a run is cut into calls does not change its course.
func (s *Simulation) Run(ctx context.Context, until float64) (Series, error) {
	series := Series{Values: map[string][]float64{}}
	if s.closed {
		return series, errClosed
	}
	end, err := s.inner.StepAt("time", until)
	if err != nil {
		return series, err
	}
	if end < s.inner.Step {
		return series, fmt.Errorf("time %v: the simulation is at t = %v already; give a later total time", until, s.Time())
	}
	columns := s.inner.SeriesColumns()
	record := func(t float64, row []float64) error {
		series.Time, row = append(series.Time, t), s.inner.SeriesRow(t, row)
		for i, name := range columns {
			series.Values[name] = append(series.Values[name], row[i])
		}
		return nil
	}
	if !s.begun {
		s.begun = true
		err = s.inner.RecordNow(record)
	}
	if err == nil {
		err = s.inner.AdvanceTo(ctx, end, record)
	}
	return series, err
}

// Densities returns the present value of each column, by its name: a density, or the mean of a field.
// For an ensemble that is the mean over the replicas.
func (s *Simulation) Densities() (map[string]float64, error) {
	if s.closed {
		return nil, errClosed
	}
	row, err := s.inner.Measure()
	if err != nil {
		return nil, err
	}
	if s.inner.Ensemble != nil {
		row = s.inner.Ensemble.Means(row)
	}
	densities := map[string]float64{}
	for i, name := range s.Columns() {
		densities[name] = row[i]
	}
	return densities, nil
}

// Replicas returns the columns of an ensemble's replicas.csv: "replica", the present value of each column, and
// "extinction_time", which is NaN where no population has died out.
func (s *Simulation) Replicas() (map[string][]float64, error) {
	if s.closed {
		return nil, errClosed
	}
	if s.inner.Ensemble == nil {
		return nil, errors.New("the simulation has only one lattice: set Options.Replicas for an ensemble")
	}
	row, err := s.inner.Measure()
	if err != nil {
		return nil, err
	}
	table, columns := s.inner.Ensemble.Table(s.Time(), row), map[string][]float64{}
	for _, values := range table.Rows {
		for i, name := range table.Columns {
			columns[name] = append(columns[name], values[i])
		}
	}
	return columns, nil
}

// Warnings says why the results so far may be wrong: for the equations, that the step or the
// precision could not follow some sites. Where the step is unstable, [Simulation.Run] fails instead.
func (s *Simulation) Warnings() []string { return s.inner.Warnings() }

// Notes says what was chosen or rounded at the start, and why, as "lotka run" does: for example, that "auto"
// took the processor because the GPU failed.
func (s *Simulation) Notes() []string { return slices.Clone(s.inner.Notes) }

// Time returns the time reached, in the model's units.
func (s *Simulation) Time() float64 { return s.inner.Time() }

// Columns names what is measured, such as "prey" and "predators".
func (s *Simulation) Columns() []string { return s.inner.Columns() }

// Size returns the lattice's sides, x first, with any sides of 1 that it was given.
func (s *Simulation) Size() []int { return slices.Clone(s.inner.Size) }

// Backend names the back end that was chosen.
func (s *Simulation) Backend() string { return string(s.inner.Plan.Backend) }

// Dispatch is "fused" or "split" on the gpu back end, and "" where there is no such choice.
func (s *Simulation) Dispatch() string { return string(s.dispatch) }

// Close frees the lattice. Calling it again does nothing.
func (s *Simulation) Close() error {
	if s.closed || s.inner == nil {
		return nil
	}
	s.closed = true
	return s.inner.Close()
}
