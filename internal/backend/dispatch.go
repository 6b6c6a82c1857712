package backend

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/opengl"
)

// Dispatch is how the gpu back end cuts a step into dispatches, as --dispatch spells it. All ways give the same bits.
type Dispatch string

// The values of --dispatch.
const (
	// Timed takes the faster of the other two, by timing them on the device.
	Timed Dispatch = "auto"
	// Fused does whole phases or steps in one dispatch.
	Fused Dispatch = "fused"
	// Split has a dispatch for each visit or stage.
	Split Dispatch = "split"
)

// Fixed reports whether d names a way, and leaves nothing to be timed.
func (d Dispatch) Fixed() bool { return d == Fused || d == Split }

// Dispatcher is an engine that can run either Fused or Split.
type Dispatcher interface {
	// Dispatch returns the one in use and, if it was chosen by timing, a line that says so.
	Dispatch() (chosen Dispatch, reason string)
}

// DispatchOf is Dispatcher.Dispatch for any engine. One that has no choice gives "".
func DispatchOf(engine lattice.Engine) (chosen Dispatch, reason string) {
	if dispatcher, ok := engine.(Dispatcher); ok {
		return dispatcher.Dispatch()
	}
	return "", ""
}

// DryRunner is a Counter whose dispatches do not depend on the lattice, and so can be counted without waiting for them.
type DryRunner interface {
	// DryRun leaves all later steps undone, but counted.
	DryRun()
}

// Counter is an engine on a GPU.
type Counter interface {
	// Work counts what it has asked of the device since it was opened.
	Work() opengl.Work
}
