package model

import (
	"cmp"

	"github.com/lotka-sim/lotka/internal/core/landscape"
)

// FaultCause is a reason why the step or the precision cannot carry a state.
type FaultCause int

// Of the faults at one step, the first in this order is reported.
const (
	NoFault FaultCause = iota
	NotFinite
	StepTooLong
	// PreyStalled plus the number of a field is that field's fault.
	PreyStalled
	PredatorsStalled
)

// Fault is what an engine found in the state at a step. The zero value is no fault.
type Fault struct {
	Step  int64
	Cause FaultCause
	// Largest holds, by kind, each field's largest magnitude among the sites for which the step is too long.
	Largest [landscape.MaxKinds][2]float64
}

// Note keeps the earlier of two faults, and reports whether that is the given one. The order of the
// calls does not matter, here or in NoteSite and Merge.
func (f *Fault) Note(step int64, cause FaultCause) bool {
	if cause == NoFault {
		return false
	}
	if f.Cause == NoFault || cmp.Or(cmp.Compare(step, f.Step), cmp.Compare(cause, f.Cause)) < 0 {
		*f = Fault{Step: step, Cause: cause}
	}
	return f.Step == step && f.Cause == cause
}

// NoteSite is Note for a site of this kind, whose densities have these magnitudes.
func (f *Fault) NoteSite(step int64, cause FaultCause, kind int, u, v float64) {
	if f.Note(step, cause) {
		f.Largest[kind] = [2]float64{max(f.Largest[kind][0], u), max(f.Largest[kind][1], v)}
	}
}

// Merge is Note for all that another fault holds.
func (f *Fault) Merge(other *Fault) {
	for kind := 0; other.Cause != NoFault && kind < len(other.Largest); kind++ {
		f.NoteSite(other.Step, other.Cause, kind, other.Largest[kind][0], other.Largest[kind][1])
	}
}

// Check returns what is wrong with a site whose densities have these magnitudes, but for Stalled.
func (l *Limits[T]) Check(u, v T) FaultCause {
	switch {
	case u-u != 0 || v-v != 0: //nolint:gocritic // It is NaN for NaN and infinity.
		return NotFinite
	case l.TooFast(u, v):
		return StepTooLong
	default:
		return NoFault
	}
}
