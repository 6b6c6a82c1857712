package particles

import "github.com/lotka-sim/lotka/internal/core/model"

// StepRates holds a model's rates in one step, as whole numbers. A forced rate has its mean over the step.
type StepRates[R any] struct {
	// Rates has an entry for each of the KindCount kinds.
	Rates []R
	// Forced says that they depend on the step.
	Forced bool

	stepsPerUnit float64
	set          func(*R, model.Moment)
}

func newStepRates[R any](world model.World, stepsPerUnit float64, set func(*R, model.Moment)) StepRates[R] {
	s := StepRates[R]{make([]R, KindCount(world)), world.Forced(), stepsPerUnit, set}
	s.setAll(0)
	return s
}

// SetStep changes the rates, in place, to those of a step.
func (s *StepRates[R]) SetStep(step int64) {
	if s.Forced {
		s.setAll(step)
	}
}

func (s *StepRates[R]) setAll(step int64) {
	for kind := range s.Rates {
		s.set(&s.Rates[kind], model.DuringStep(kind, step, s.stepsPerUnit))
	}
}
