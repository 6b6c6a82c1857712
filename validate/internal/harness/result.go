package harness

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/backend"
)

// Result holds the judged checks, in the order of the cases.
type Result struct {
	// Verdict is the worst of the checks'. Without any check it is Inconclusive.
	Verdict Verdict
	Checks  []Check
	Figures []Figure
	// UsedGPU says that some case ran on it.
	UsedGPU bool
	// Dispatches lists the ways that it took there, where an engine had a choice.
	Dispatches []backend.Dispatch
}

// Check is a judged check. It converts to validate.Check, which explains its fields.
type Check struct {
	Model, Case, Name                 string
	Parts                             int
	Worst                             string
	Expected, Measured, Error, Margin float64
	Verdict                           Verdict
	Round                             int
	Note                              string
}

func newResult(trials []*Trial, risk float64) *Result {
	result := &Result{}
	for _, trial := range trials {
		result.Checks = append(result.Checks, trial.judge(risk)...)
		result.UsedGPU = result.UsedGPU || trial.usedGPU
		result.Dispatches = append(result.Dispatches, trial.dispatched...)
		if len(trial.overlays) > 0 {
			result.Figures = append(result.Figures, Figure{trial.about.Model + ": " + trial.about.Name, trial.overlays})
		}
	}
	slices.Sort(result.Dispatches)
	result.Dispatches = slices.Compact(result.Dispatches)
	if result.Verdict = worstOf(result.Checks); len(result.Checks) == 0 {
		result.Verdict = Inconclusive
	}
	return result
}

func worstOf(checks []Check) Verdict {
	worst := Pass
	for _, check := range checks {
		if severity(check.Verdict) > severity(worst) {
			worst = check.Verdict
		}
	}
	return worst
}
