package harness

import (
	"cmp"
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/run/choose"
)

// System is a model on a lattice.
type System struct {
	// Model names a built-in model, unless Source defines one.
	Model    string
	Source   *model.Source
	Set      map[string]string
	Shape    lattice.Shape
	Numerics model.Numerics
	// Landscape is a formula, and Edges is as the flag has it. Both may be empty.
	Landscape, Edges string
	model.FieldSettings
	// Start holds the densities of the random start, or nil for the model's defaults.
	Start map[string]float64
	// Replicas, if not zero, makes it an ensemble. A Series then has the columns of one replica after another.
	Replicas int
}

func (s System) build() (*model.Model, error) {
	built, err := model.Build(s.Model, s.Source, s.Set)
	if err == nil {
		built, err = built.WithFieldSettings(s.FieldSettings)
	}
	if err != nil || s.Landscape+s.Edges == "" {
		return built, err
	}
	edges, err := landscape.ParseEdges(s.Edges, len(s.Shape))
	if err != nil {
		return nil, err
	}
	return built.On(landscape.Spec{Shape: s.Shape, Edges: edges, Formula: s.Landscape})
}

// Subject is an open engine under test. Its trial closes it.
type Subject struct {
	Plan   *backend.Plan
	Engine lattice.Engine

	trial  *Trial
	start  map[string]float64
	closed bool
	// dispatch is empty for an engine that has no choice.
	dispatch backend.Dispatch
}

// Open returns an engine with one thread and an empty lattice.
func (t *Trial) Open(system System, name backend.Name) (*Subject, error) {
	return t.OpenWith(system, backend.Request{Backend: name})
}

// OpenWith is Open with a choice of threads, instruction set, dispatch or block limit.
func (t *Trial) OpenWith(system System, request backend.Request) (*Subject, error) {
	var err error
	if request.Model, err = system.build(); err != nil {
		return nil, err
	}
	request.Shape, request.Numerics, request.Threads = system.Shape, system.Numerics, max(1, request.Threads)
	if request.Replicas.End = system.Replicas; request.Backend == backend.GPU {
		// No engine is left to time its ways: that is slow, and the result would say less about what was checked.
		request.Device, request.Dispatch = t.options.Device, cmp.Or(request.Dispatch, t.Dispatches()[0])
	}
	subject := &Subject{trial: t, start: system.Start}
	if subject.Plan, err = choose.Plan(request); err != nil {
		return nil, err
	}
	open := t.options.Open
	if open == nil {
		open = (*backend.Plan).Open
	}
	if subject.Engine, err = open(subject.Plan); err != nil {
		return nil, err
	}
	t.subjects = append(t.subjects, subject)
	t.usedGPU = t.usedGPU || request.Backend == backend.GPU
	if subject.dispatch, _ = backend.DispatchOf(subject.Engine); subject.dispatch != "" {
		if subject.dispatch != request.Dispatch {
			return nil, fmt.Errorf("the engine was asked for dispatch %s, and took %s", request.Dispatch, subject.dispatch)
		}
		t.dispatched = append(t.dispatched, subject.dispatch)
	}
	return subject, nil
}

// Close frees the engine before the trial ends.
func (s *Subject) Close() error {
	if s.closed {
		return nil
	}
	s.closed = true
	return s.Engine.Close()
}

// Columns names the measured quantities.
func (s *Subject) Columns() []string { return s.Plan.Model.Rules.Columns() }

// Reset begins a run from the system's random start.
func (s *Subject) Reset(seed uint64) error { return s.Plan.Reset(s.Engine, s.start, seed) }

// Begin begins a run from the given state.
func (s *Subject) Begin(state *lattice.Dense, seed uint64) error {
	if err := s.Engine.Write(0, state.Data); err != nil {
		return err
	}
	return s.Engine.Begin(seed, 0)
}

// State returns a copy of the lattice.
func (s *Subject) State() (*lattice.Dense, error) { return s.Plan.Array().ReadAll(s.Engine) }

// Advance moves on by a time that is a whole number of steps.
func (s *Subject) Advance(time float64) error { return s.advance(time, [][]float64{nil}) }

// Series takes count samples, the first after one interval, and returns them as [column][sample].
func (s *Subject) Series(interval float64, count int) ([][]float64, error) {
	rows, columns := make([][]float64, count), make([][]float64, len(s.Plan.NewRow()))
	for i := range rows {
		rows[i] = make([]float64, len(columns))
	}
	if err := s.advance(interval, rows); err != nil {
		return nil, err
	}
	for c := range columns {
		columns[c] = make([]float64, count)
		for i, row := range rows {
			columns[c][i] = row[c]
		}
	}
	return columns, nil
}

// advance keeps each call to the engine short, so that a cancellation is noticed.
func (s *Subject) advance(interval float64, rows [][]float64) error {
	const siteStepsInCall = 1 << 24
	exact := interval * s.Plan.StepsPerUnit()
	steps := int64(math.Round(exact))
	if math.Abs(exact-float64(steps)) > 1e-6 {
		return fmt.Errorf("time %v is not a whole number of steps", interval)
	}
	stepsInCall := int64(max(1, siteStepsInCall/s.Plan.Shape.Sites()/s.Plan.Replicas.Lattices()))
	for left := steps; len(rows) > 0; {
		if err := s.trial.ctx.Err(); err != nil {
			return err
		}
		var err error
		switch {
		case left > stepsInCall:
			_, err = s.Engine.Advance(stepsInCall, [][]float64{nil})
			left -= stepsInCall
		case left < steps:
			_, err = s.Engine.Advance(left, rows[:1])
			rows, left = rows[1:], steps
		default:
			count := min(len(rows), int(stepsInCall/max(1, steps)))
			_, err = s.Engine.Advance(steps, rows[:count])
			rows = rows[count:]
		}
		if err != nil {
			return err
		}
	}
	return nil
}
