// Package live is all of 'lotka view' but its window: a simulation that follows keys, frames of its
// lattice, and the panel with its curves.
package live

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/section"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// The most cells on an axis of a plane, and of the volume.
const (
	planeCells  = 1024
	volumeCells = 128
)

// advanceTimeout is the longest that keys wait for steps, beyond one call of the engine.
const advanceTimeout = 50 * time.Millisecond

// Screen keeps the frames that a session shows.
type Screen interface {
	// Plane takes the lattice in 2D, and the slice in 3D.
	Plane(Frame)
	Volume(Frame)
	// Row takes the next row of the space-time plot in 1D, or its first.
	Row(frame Frame, first bool)
}

// Session is a simulation that someone watches.
type Session struct {
	Shading figure.Shading
	// Scale is that of the frames last shown.
	Scale section.Extremes
	View
	// Message is shown in the panel, until the next key.
	Message string

	run *run
	// found holds the extremes that Scale comes from.
	found section.Extremes
	// halted is set while the engine is of no use, and closed while there is none.
	paused, halted, closed bool
	// A frame is due at step due, and then every stride steps. Shown is the step of the last, or -1.
	due, stride, shown int64
	// stale asks for new frames of the same step.
	stale    bool
	selected int
	pen      figure.Pen
}

// Open starts a session at t = 0. The caller closes it.
func Open(settings sim.Settings) (*Session, error) {
	settings.Time, settings.OpenEnded, settings.SnapshotEvery = new(0.0), true, 0
	// The window shows one lattice, at an even pace.
	if settings.SamplesPerDecade = 0; settings.Replicas > 0 {
		settings.Replica = max(settings.Replica, 1)
	}
	job, err := settings.Resolve()
	if err != nil {
		return nil, err
	}
	s := &Session{stride: max(1, job.SampleSteps/2), pen: figure.NewPen()}
	s.View = newView(job.Plan.Shape)
	if err := s.restart(job); err != nil {
		return nil, err
	}
	// A reset repeats the run, and it and a change of parameters keep the back end.
	job.Settings.Seed, job.Settings.Backend, job.Plan.Fallback = &job.Seed, job.Plan.Backend, nil
	// A change of parameters does not wait for another timing.
	job.Settings.Dispatch, _ = backend.DispatchOf(s.run.Engine)
	job.Notes = append(job.Notes, s.run.DispatchNotes()...)
	return s, nil
}

func (s *Session) restart(job *sim.Job) error {
	fresh, err := start(job)
	if err == nil {
		s.run, s.halted, s.closed, s.due, s.shown, s.stale = fresh, false, false, 0, -1, true
		s.shade()
	}
	return err
}

// shade follows the job, since a parameter can change the landscape.
func (s *Session) shade() {
	field := s.Shading.Field
	s.Shading = figure.NewShading(s.run.Plan.Model.Rules, s.run.Plan.Array())
	s.Shading.Field = field
	s.KindsAlone = s.KindsAlone && s.Shading.Landscape.Kinds() > 1
}

// Job is what runs now.
func (s *Session) Job() *sim.Job { return s.run.Job }

// Close frees the engine.
func (s *Session) Close() error {
	if s.closed {
		return nil
	}
	s.halted, s.closed = true, true
	return s.run.Close()
}

// Idle reports whether nothing will change before the next key.
func (s *Session) Idle() bool { return s.halted || s.paused && s.run.Step >= s.due && !s.stale }

// Update takes the steps of one frame, or as many as advanceTimeout allows, and shows what has changed.
// A failure, such as an explosion of the prey, halts the run and becomes the message.
func (s *Session) Update(ctx context.Context, screen Screen) {
	if s.Idle() {
		return
	}
	if !s.paused && s.shown >= s.due {
		s.due = s.run.Step + s.stride
	}
	err := s.run.advance(ctx, s.due, advanceTimeout)
	if err == nil {
		err = s.show(screen)
	}
	if err != nil {
		s.halted, s.Message = true, err.Error()+". Press R to start again."
	}
}

func (s *Session) show(screen Screen) error {
	shape, step := s.run.Plan.Shape, s.run.Step
	if s.stale = false; len(shape) == 1 && (step < s.due || step == s.shown) {
		return nil // Rows are equally far apart.
	}
	frame, err := s.run.camera(s.planeGrid())
	if err != nil {
		return err
	}
	found := frame.Extremes
	if len(shape) > 1 {
		screen.Plane(frame)
	} else if screen.Row(frame, s.shown < 0); s.shown >= 0 {
		found = found.Join(s.found)
	}
	if s.ShowsVolume() {
		if frame, err = s.run.camera(section.Square(shape, volumeCells)); err != nil {
			return err
		}
		screen.Volume(frame)
		found = found.Join(frame.Extremes)
	}
	s.found, s.Scale, s.shown = found, s.Shading.Scale(found), step
	return nil
}

// Title sums the session up in a line.
func (s *Session) Title() string {
	parts := []string{s.run.Plan.Model.Name}
	if s.Shading.Ramped {
		parts = append(parts, "field "+s.Shading.Classes[s.Shading.Field].Name)
	}
	if entries := entriesOf(s.run.Plan.Model); len(entries) > 0 {
		written, present := s.describe(entries[s.selected])
		parts = append(parts, written+present)
	}
	return strings.Join(append(parts, s.clock()), ", ")
}

func (s *Session) clock() string {
	text := fmt.Sprintf("t = %.8g", s.run.time())
	switch {
	case s.halted:
		return text + ", halted"
	case s.paused:
		return text + ", paused"
	}
	return text
}
