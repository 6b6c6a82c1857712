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
	if equations, ok := rules.(Hawick); ok {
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

// Unresolved names a rate that swings so fast that steps of this length cannot follow it, or is empty.
func (w World) Unresolved(stepsPerUnit float64) string {
	const steps, points = 1000, 5
	for _, v := range w.varied {
		for kind := 0; v.Forced() && kind < len(v.formulas); kind++ {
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
			if rough > steps/4 {
				return v.name
			}
		}
	}
	return ""
}
