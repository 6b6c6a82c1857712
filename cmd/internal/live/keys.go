package live

import (
	"errors"
	"math"

	"github.com/lotka-sim/lotka/internal/run/sim"
)

// Key is a lower-case character, or one of the keys below.
type Key rune

// The keys that have no character.
const (
	Up Key = -1 - iota
	Down
	Left
	Right
	PageUp
	PageDown
)

// Save and Quit are for the window to act on.
const (
	Save Key = 's'
	Quit Key = 'q'
)

// longestStride bounds the steps of a frame.
const longestStride = 1 << 24

func (s *Session) keyHelp() [][2]string {
	help := [][2]string{
		{"Space", "pause"}, {"N", "one step"},
		{"↑ ↓", "choose parameter"}, {"← →", "change it"},
		{"+ −", "faster, slower"}, {"R", "reset"},
		{"S", "save a picture"}, {"Q", "quit"},
	}
	if len(s.Shape) == 3 {
		help = append(help, [][2]string{
			{"Wheel", "move slice (PgUp)"}, {"X Y Z", "slice's axis"},
			{"Drag", "turn the volume"}, {"V", "slice, volume, both"},
		}...)
	}
	switch {
	case s.Shading.Ramped && len(s.Shading.Classes) > 1:
		help = append(help, [2]string{"F", "the next field"})
	case !s.Shading.Ramped && len(s.Shape) == 3:
		help = append(help, [2]string{"O", "only one species"})
	}
	if s.Shading.Landscape.Kinds() > 1 {
		help = append(help, [2]string{"K", "only the kinds"})
	}
	return help
}

// Press acts on a key.
func (s *Session) Press(key Key) {
	if !s.halted {
		s.Message = ""
	}
	s.stale = true
	var err error
	switch parameters := max(1, len(entriesOf(s.run.Plan.Model))); key {
	case ' ':
		s.paused, s.due = !s.paused, s.run.Step
	case 'n', '.':
		s.paused, s.due = true, s.run.Step+1
	case '+', '=':
		s.stride = min(2*s.stride, longestStride)
	case '-':
		s.stride, s.due = max(s.stride/2, 1), s.run.Step
	case 'r':
		s.Message = ""
		err = s.reset(s.run.Job)
	case Up:
		s.selected = (s.selected + parameters - 1) % parameters
	case Down:
		s.selected = (s.selected + 1) % parameters
	case Left:
		err = s.changeParameter(-1)
	case Right:
		err = s.changeParameter(+1)
	case PageUp:
		s.moveSlice(+1)
	case PageDown:
		s.moveSlice(-1)
	case 'x', 'y', 'z':
		s.setSliceAxis(int(key - 'x'))
	case 'v':
		s.mode = (s.mode + 1) % modes
	case 'k':
		s.KindsAlone = !s.KindsAlone && s.Shading.Landscape.Kinds() > 1
	case 'f':
		if s.Shading.Ramped {
			s.Shading.Field = (s.Shading.Field + 1) % len(s.Shading.Classes)
		}
	case 'o':
		if !s.Shading.Ramped {
			s.Only = (s.Only+2)%(len(s.Shading.Classes)+1) - 1
		}
	}
	if err != nil {
		s.Message = err.Error()
	}
}

func (s *Session) reset(job *sim.Job) error {
	if err := s.Close(); err != nil {
		return err
	}
	return s.restart(job)
}

// changeJob goes on from the present state with other parameters.
func (s *Session) changeJob(job *sim.Job) error {
	before, step := s.run.Job, s.run.Step
	if s.halted {
		s.Message = ""
		return s.reset(job)
	}
	saved, err := s.run.save()
	if err != nil {
		return err
	}
	// A window's context serves one engine at a time.
	if err := s.Close(); err != nil {
		return err
	}
	refusal := s.run.switchJob(job, saved)
	if refusal != nil {
		if err := s.run.switchJob(before, saved); err != nil {
			return errors.Join(refusal, err)
		}
	}
	s.halted, s.closed = false, false
	s.due, s.shown = s.due+s.run.Step-step, s.shown+s.run.Step-step
	if s.shade(); !sameLandscape(before, s.run.Job) {
		s.due, s.shown = s.run.Step, -1 // The rows of a space-time plot were on the old one.
	}
	s.stride = max(1, int64(math.Round(float64(s.stride)*s.run.StepsPerUnit/before.StepsPerUnit)))
	return refusal
}
