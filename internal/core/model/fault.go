package model

import (
	"cmp"

	"github.com/lotka-sim/lotka/internal/core/landscape"
)

// FaultCause is a reason why the step or the precision cannot carry a state.
type FaultCause int

// Of the faults at one step, the first in this order is reported. Those after NotFinite are Hawick's alone.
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
	// Fields has a bit for each that is not finite. Hawick's model leaves it 0.
	Fields uint8
	// Largest holds, by kind, each of Hawick's fields' largest magnitude among the sites for which the step is too long.
	Largest [landscape.MaxKinds][2]float64
}

// Note keeps the earlier of two faults, and reports whether that is the given one. The order of the
// calls does not matter, here or in the methods below.
func (f *Fault) Note(step int64, cause FaultCause) bool {
	if cause == NoFault {
		return false
	}
	if f.Cause == NoFault || cmp.Or(cmp.Compare(step, f.Step), cmp.Compare(cause, f.Cause)) < 0 {
		*f = Fault{Step: step, Cause: cause}
	}
	return f.Step == step && f.Cause == cause
}

// NoteFields is Note for fields that are not finite, if there are any.
func (f *Fault) NoteFields(step int64, fields uint8) {
	if fields != 0 && f.Note(step, NotFinite) {
		f.Fields |= fields
	}
}

// NoteSite is Note for a site of Hawick's model and of this kind, whose densities have these magnitudes.
func (f *Fault) NoteSite(step int64, cause FaultCause, kind int, u, v float64) {
	if f.Note(step, cause) {
		f.Largest[kind] = [2]float64{max(f.Largest[kind][0], u), max(f.Largest[kind][1], v)}
	}
}

// Merge is Note for all that another fault holds.
func (f *Fault) Merge(other *Fault) {
	f.NoteFields(other.Step, other.Fields)
	for kind := 0; other.Cause != NoFault && kind < len(other.Largest); kind++ {
		f.NoteSite(other.Step, other.Cause, kind, other.Largest[kind][0], other.Largest[kind][1])
	}
}
