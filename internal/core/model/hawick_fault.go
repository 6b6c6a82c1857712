package model

import (
	"cmp"
)

// FaultKind is a reason why the step or the precision cannot carry a state.
type FaultKind int

// Of the faults at one step, the first in this order is reported.
const (
	NoFault FaultKind = iota
	NotFinite
	StepTooLong
	// PreyStalled plus the number of a field is that field's fault.
	PreyStalled
	PredatorsStalled
)

// Fault is what an engine found in the state at a step. The zero value is no fault.
type Fault struct {
	Step int64
	Kind FaultKind
	// Largest holds each field's largest magnitude among the sites for which the step is too long.
	Largest [2]float64
}

// Merge keeps the earlier of two faults. The order of the calls does not matter.
func (f *Fault) Merge(other Fault) {
	switch order := cmp.Or(cmp.Compare(other.Step, f.Step), cmp.Compare(other.Kind, f.Kind)); {
	case other.Kind == NoFault:
	case f.Kind == NoFault || order < 0:
		*f = other
	case order == 0:
		f.Largest = [2]float64{max(f.Largest[0], other.Largest[0]), max(f.Largest[1], other.Largest[1])}
	}
}

// Check returns the fault of a site whose densities have these magnitudes, but for Stalled.
func (l *Limits[T]) Check(step int64, u, v T) Fault {
	switch {
	case u-u != 0 || v-v != 0: //nolint:gocritic // It is NaN for NaN and infinity.
		return Fault{Step: step, Kind: NotFinite}
	case l.TooFast(u, v):
		return Fault{step, StepTooLong, [2]float64{float64(u), float64(v)}}
	default:
		return Fault{}
	}
}
