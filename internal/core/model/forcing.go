package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/formula"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// CheckRates refuses a rate that leaves its range within a span of time, and names the first time at which one does.
// A formula that is hard to bound may use up about a second of work first. Checked then lies before the span's end.
func CheckRates(rules Rules, dim int, n Numerics, span formula.Interval) (checked float64, err error) {
	const budget = 1 << 25
	var forced []*Varied
	for _, v := range WorldOf(rules).varied {
		if v.Forced() {
			forced = append(forced, v)
		}
	}
	if equations, ok := rules.(FieldRules); ok {
		forced = append(forced, equations.stableDiffusion(dim, n)...)
	}
	for _, v := range forced {
		for kind, f := range v.formulas {
			check := formula.RangeCheck{Allowed: v.tolerated(), Resolution: 0.5 / rules.StepsPerUnit(n), Budget: budget / len(forced) / len(v.formulas)}
			// Even the largest formula gets past its first step.
			check.Budget = max(check.Budget, 256*formula.MaxSize)
			until, leaves := check.Run(f, span)
			if leaves && (err == nil || until < span.High) {
				err = v.leavesRange(kind, until)
			}
			span.High = until
		}
	}
	return span.High, err
}

func (v *Varied) leavesRange(kind int, t float64) error {
	name, wayOut := v.name, "change the formula"
	if v.byKind {
		name += fmt.Sprintf(", on kind %d,", kind)
	}
	if t = math.Round(t*1e9) / 1e9; t > 0 {
		wayOut = "end the run before that, or bound the formula with min and max"
	}
	return usage.Errorf("%s leaves its range at t = %.6g: it must be %s; %s", name, t, v.allowed.Range(), wayOut)
}

// Unresolved says how a rate changes too fast for the steps of a run, or is empty. It looks at the first few thousand.
func Unresolved(rules Rules, n Numerics, steps int64) string {
	stepsPerUnit := rules.StepsPerUnit(n)
	_, inStages := rules.(FieldRules)
	for _, v := range WorldOf(rules).varied {
		for kind := range v.formulas {
			if !v.ForcedOn(kind) {
				continue
			}
			if v.swingsWithinSteps(kind, stepsPerUnit) {
				return fmt.Sprintf("%s swings within a step of %.6g, which cannot follow that: slow it down, or use a smaller --dt where the model has one", v.name, 1/stepsPerUnit)
			}
			if !inStages {
				continue
			}
			if step, missed := v.missedByStages(kind, n.Dt, min(steps, 5000)); missed {
				return fmt.Sprintf("%s jumps or has a pulse within the step from t = %.10g, whose stages miss that: use a --dt that divides those times", v.name, float64(step)*n.Dt)
			}
		}
	}
	return ""
}

func (v *Varied) swingsWithinSteps(kind int, stepsPerUnit float64) bool {
	const steps, points = 1000, 5
	values := make([]float64, steps*points)
	for i := range values {
		values[i] = v.Or(0, Instant(kind, (float64(i)+0.5)/points/stepsPerUnit))
	}
	swing, rough := slices.Max(values)-slices.Min(values), 0
	for step := range slices.Chunk(values, points) {
		if slices.Max(step)-slices.Min(step) > swing/3 {
			rough++
		}
	}
	return rough > steps/4
}

// missedByStages returns the first step whose mean differs from that of its ends and middle, by Simpson's rule.
func (v *Varied) missedByStages(kind int, dt float64, steps int64) (step int64, missed bool) {
	scale := 0.0
	for step = range steps {
		at := func(share float64) float64 { return v.Or(0, Instant(kind, StageTime(step, share, dt))) }
		mean := v.Or(0, DuringStep(kind, step, 1/dt))
		// A rate that rises from 0 as a high power is missed only by a little, in time.
		if scale = max(scale, math.Abs(mean), 1e-3/dt); math.Abs((at(0)+4*at(0.5)+at(1))/6-mean) > 0.01*scale {
			return step, true
		}
	}
	return 0, false
}
