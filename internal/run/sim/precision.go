package sim

import (
	"fmt"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// checkPrecision refuses initial fields that would lose a population on their way into the engine.
func (j *Job) checkPrecision(read func(lattice.Array) (lattice.Source, error)) error {
	equations, ok := j.Plan.Model.Rules.(model.Hawick)
	if !ok {
		return nil
	}
	wide := j.Plan.Array().One()
	wide.Element = lattice.Float64
	exact, err := read(wide)
	if err != nil {
		return err
	}
	if j.initWarning, err = equations.CheckInit(j.Plan.Array().One(), model.Masked(equations, wide, exact)); err != nil {
		return fmt.Errorf("%s: %w", j.Settings.Init, err)
	}
	return nil
}

// Warnings says why the results so far may be wrong.
func (s *Simulation) Warnings() (warnings []string) {
	for _, cause := range []string{s.initWarning, lattice.WarningOf(s.Engine)} {
		if cause != "" {
			warnings = append(warnings, "the results may be wrong: "+cause)
		}
	}
	return warnings
}
