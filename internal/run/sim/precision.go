package sim

import (
	"fmt"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/output/npy"
)

// checkPrecision refuses initial fields that would lose a population on their way into the engine.
func (j *Job) checkPrecision(file *npy.File) error {
	equations, ok := j.Plan.Model.Rules.(model.Hawick)
	if !ok {
		return nil
	}
	wide := j.Plan.Array()
	wide.Element = lattice.Float64
	exact, err := file.Source(wide, equations.CheckValue)
	if err != nil {
		return err
	}
	if err := equations.CheckInit(j.Plan.Array(), exact); err != nil {
		return fmt.Errorf("%s: %w", j.Settings.Init, err)
	}
	return nil
}
