package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/formula"
)

// Moment is a kind of site, and a span of time or an instant.
type Moment struct {
	Kind     int
	From, To float64
}

// Instant returns the moment at one time.
func Instant(kind int, t float64) Moment { return Moment{kind, t, t} }

// DuringStep returns the moment of an engine's step.
func DuringStep(kind int, step int64, stepsPerUnit float64) Moment {
	return Moment{kind, float64(step) / stepsPerUnit, float64(step+1) / stepsPerUnit}
}

// Part returns part i of n of the span.
func (m Moment) Part(i, n int) Moment {
	length := (m.To - m.From) / float64(n)
	return Moment{m.Kind, m.From + float64(float64(i)*length), m.From + float64(float64(i+1)*length)}
}

// Varied is a parameter or a rate that has a value for each kind, changes in time, or both. Its methods
// take nil for one that does neither.
type Varied struct {
	name string
	// formulas holds one of t for each kind if byKind is set, and else one for all.
	formulas []*formula.Node
	byKind   bool
	allowed  Parameter
}

// ByKind reports whether it has a value for each kind.
func (v *Varied) ByKind() bool { return v != nil && v.byKind }

// Forced reports whether it changes in time on any kind.
func (v *Varied) Forced() bool {
	return v != nil && slices.ContainsFunc(v.formulas, func(f *formula.Node) bool { return f.Uses(formula.Time) })
}

func (v *Varied) on(kind int) *formula.Node { return v.formulas[min(kind, len(v.formulas)-1)] }

// String is the same for two that are written alike.
func (v *Varied) String() string { return fmt.Sprint(v.formulas) }

// ForcedOn reports whether it changes in time on one kind.
func (v *Varied) ForcedOn(kind int) bool { return v != nil && v.on(kind).Uses(formula.Time) }

// Or returns the mean over a moment, or fixed if v is nil. A step with the mean of its rates is of second order.
func (v *Varied) Or(fixed float64, m Moment) float64 {
	if v == nil {
		return fixed
	}
	f := v.on(m.Kind)
	if m.From == m.To || f.Op == formula.Number {
		return v.clamp(f.At(formula.Point{Time: m.From}))
	}
	return v.clamp(f.Mean(formula.Interval{Low: m.From, High: m.To}, v.clamp))
}

// clamp mends what the check of the range lets through: rounding, and excursions far shorter than a step.
func (v *Varied) clamp(value float64) float64 {
	if math.IsNaN(value) {
		return v.allowed.Min
	}
	return min(max(value, v.allowed.Min), v.allowed.Max, math.MaxFloat64)
}

// Bounds returns limits on the value for one kind at all times. They do not depend on the length of a run.
func (v *Varied) Bounds(fixed float64, kind int) formula.Interval {
	if v == nil {
		return formula.Interval{Low: fixed, High: fixed}
	}
	bounds := v.on(kind).Bounds(formula.Interval{High: math.Inf(1)})
	if !(bounds.Low <= bounds.High) {
		return formula.Interval{Low: v.allowed.Min, High: v.allowed.Max}
	}
	return formula.Interval{Low: v.clamp(bounds.Low), High: v.clamp(bounds.High)}
}
