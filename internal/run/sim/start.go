package sim

import (
	"fmt"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// checkStart refuses a start of numbers and formulas that cannot be made. An init is checked when it is opened.
func (j *Job) checkStart() error {
	rules, start := j.Plan.Model.Rules, j.Settings.Start
	if _, err := rules.Start(j.Plan.Array().One(), start, j.Seed); err != nil || j.Settings.Init != "" {
		return err
	}
	own, isOwn := rules.(model.Equations)
	if !isOwn {
		return nil
	}
	if names := own.Unstarted(start); len(names) > 0 {
		j.warn("%s has no start, and so begins at 0: give one, as in --start '%s=0.1*random()'", strings.Join(names, " and "), names[0])
	}
	return j.checkFields(func(wide lattice.Array) (lattice.Source, error) { return own.Start(wide, start, j.Seed) })
}

// checkFields refuses initial fields that the step or the precision cannot carry.
func (j *Job) checkFields(read func(lattice.Array) (lattice.Source, error)) error {
	equations, ok := j.Plan.Model.Rules.(model.FieldRules)
	if !ok {
		return nil
	}
	wide := j.Plan.Array().One()
	wide.Element = lattice.Float64
	exact, err := read(wide)
	if err != nil {
		return err
	}
	if j.startWarning, err = equations.CheckStart(j.Plan.Shape, j.Plan.Numerics, exact); err != nil && j.Settings.Init != "" {
		return fmt.Errorf("%s: %w", j.Settings.Init, err)
	}
	return err
}

// Warnings says why the results so far may be wrong.
func (s *Simulation) Warnings() (warnings []string) {
	for _, cause := range []string{s.startWarning, lattice.WarningOf(s.Engine)} {
		if cause != "" {
			warnings = append(warnings, "the results may be wrong: "+cause)
		}
	}
	return warnings
}
