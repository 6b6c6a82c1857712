package sim

import (
	"math"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// checkForcing refuses a rate that would leave its range during the job, and warns of one that the step cannot follow.
func (j *Job) checkForcing() error {
	if !model.WorldOf(j.Plan.Model.Rules).Forced() {
		j.ratesChecked = math.MaxInt64
		return nil
	}
	j.ratesChecked = int64(j.Settings.timeDone * j.StepsPerUnit)
	if err := j.checkRates(j.Steps); err != nil {
		return err
	}
	if j.ratesChecked < j.Steps {
		j.warn("the rates are hard to bound, and have been checked only up to t = %.10g: the run checks the rest as it goes", j.TimeAt(j.ratesChecked))
	}
	if cause := model.Unresolved(j.Plan.Model.Rules, j.Plan.Numerics, j.Steps); cause != "" {
		j.warn("%s", cause)
	}
	return nil
}

// checkRates checks them on towards a step, at least for one step.
func (j *Job) checkRates(end int64) error {
	if end <= j.ratesChecked {
		return nil
	}
	span := formula.Interval{Low: j.TimeAt(j.ratesChecked), High: j.TimeAt(end)}
	until, err := model.CheckRates(j.Plan.Model.Rules, len(j.Plan.Shape), j.Plan.Numerics, span)
	switch {
	case err != nil:
	case until == span.High:
		j.ratesChecked = end
	default:
		j.ratesChecked = max(j.ratesChecked+1, int64(until*j.StepsPerUnit))
	}
	return err
}
