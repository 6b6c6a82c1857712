package sim

import (
	"fmt"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// checkStart refuses a start of numbers and formulas that cannot be made. An init is checked when it is opened.
func (j *Job) checkStart() error {
	// Hawick's check is a serial pass over all sites, which must not hold up the ranks of a huge run.
	const mostScanned = 1 << 28
	s, rules := j.Settings, j.Plan.Model.Rules
	if _, err := rules.Start(j.Plan.Array().One(), s.Start, j.Seed); err != nil || s.Init != "" || s.fromCheckpoint {
		return err
	}
	if own, isOwn := rules.(model.Equations); isOwn {
		for _, name := range own.Unstarted(s.Start) {
			j.warn("%s has no start, and so begins at 0: give one, as in --start '%[1]s=0.1*random()'", name)
		}
	} else if len(s.StartFormulas) == 0 || j.Plan.Shape.Sites() > mostScanned {
		return nil
	}
	if j.Plan.Replicas.Len() > 1 && j.HasFixedStart() {
		j.warn(SameReplicas)
	}
	return j.checkFields(func(wide lattice.Array) (lattice.Source, error) { return rules.Start(wide, s.Start, j.Seed) })
}

// SameReplicas is the warning for replicas of a job that HasFixedStart.
const SameReplicas = "all replicas are the same, as nothing in the start is random: put random() into a formula of --start"

// HasFixedStart reports whether the job has equations that start from numbers and formulas, none of which draws anything.
func (j *Job) HasFixedStart() bool {
	s := j.Settings
	if !s.Model.HasFields || s.Init != "" || s.Model.Source == nil && len(s.StartFormulas) < len(j.Columns()) {
		return false
	}
	for _, text := range s.StartFormulas {
		if tree, err := parseStart(text, s.Model); err != nil || tree.Uses(formula.Random) {
			return false
		}
	}
	return true
}

// parseStart reads a field's formula as it would be on a lattice of three dimensions.
func parseStart(text string, d *model.Definition) (*formula.Node, error) {
	return formula.Parse(text, formula.Scope{Parameters: d.FormulaNames(), Dim: 3})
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

// StartWarnings is the part of Simulation.Warnings that is known before any step.
func (j *Job) StartWarnings() []string { return asWarnings(j.startWarning) }

// Warnings says why the results so far may be wrong.
func (s *Simulation) Warnings() []string {
	return slices.Concat(s.StartWarnings(), asWarnings(s.stepWarning), asWarnings(lattice.WarningOf(s.Engine)))
}

// checkStep looks at the state of a user's equations at the end, and before that whenever the time has doubled.
func (s *Simulation) checkStep() (err error) {
	own, isOwn := s.Plan.Model.Rules.(model.Equations)
	if isOwn && s.startWarning+s.stepWarning == "" && s.Step > s.stepChecked && (s.Step == s.Steps || s.Step >= 2*s.stepChecked) {
		s.stepChecked = s.Step
		s.stepWarning, err = own.CheckStep(s.Plan.Shape, s.Plan.Numerics, s.Time(), converted(s.Engine, s.Plan.Array().Element, lattice.Float64))
	}
	return err
}

func asWarnings(cause string) []string {
	if cause == "" {
		return nil
	}
	return []string{"the results may be wrong: " + cause}
}
