package live

import (
	"errors"
	"math"
	"strconv"

	"github.com/lotka-sim/lotka/internal/core/model"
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
			{"O", "only one species"},
		}...)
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
	switch parameters := max(1, len(s.run.Plan.Model.Parameters)); key {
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
	case 'o':
		s.Only = (s.Only+2)%(len(s.Shading.Classes)+1) - 1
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

func (s *Session) changeParameter(direction float64) error {
	chosen, before := s.run.Plan.Model, s.run.Job
	if len(chosen.Parameters) == 0 {
		return errors.New("this model has no parameters: name its rates under [parameters]")
	}
	parameter := chosen.Parameters[s.selected]
	value := nextValue(parameter, chosen.Values[parameter.Name], direction)
	if value == chosen.Values[parameter.Name] {
		return nil
	}
	settings := before.Settings.Clone()
	settings.SetParameter(parameter.Name, parameter.Format(value))
	job, err := settings.Resolve()
	if err != nil {
		return err
	}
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
	s.stride = max(1, int64(math.Round(float64(s.stride)*s.run.StepsPerUnit/before.StepsPerUnit)))
	return refusal
}

// nextValue returns the next round value: 2 to 10% further on, and from or to 0 at 0.001.
func nextValue(p model.Parameter, value, direction float64) float64 {
	const smallest, epsilon = 1e-3, 1e-6
	if n := float64(len(p.Choices)); n > 0 {
		return math.Mod(value+direction+n, n)
	}
	size := math.Abs(value + direction*epsilon*math.Abs(value))
	step := smallest
	if size >= 10*smallest {
		decade := math.Pow(10, math.Floor(math.Log10(size)))
		if step = decade / 10; size >= 5*decade {
			step *= 2
		}
	}
	if p.Whole {
		step = max(step, 1)
	}
	next := direction * (math.Floor(direction*value/step+epsilon) + 1) * step
	next, _ = strconv.ParseFloat(strconv.FormatFloat(next, 'g', 6, 64), 64) // Drops the noise of the product.
	return min(max(next, p.Min), p.Max)
}
