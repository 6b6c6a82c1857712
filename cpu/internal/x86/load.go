//go:build amd64 && (unix || windows)

package x86

import (
	"fmt"

	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// Load puts the program into executable memory. Frames for the kernel must come from Bind, and it
// must not be called after free.
func (p *Program) Load() (kernel circuit.Kernel, free func() error, err error) {
	address, free, err := executable(p.machineCode())
	if err != nil {
		return nil, nil, fmt.Errorf("the system refuses executable memory: %w", err)
	}
	return func(f *circuit.Frame) { enter(address, f) }, free, nil
}

//go:noescape
func enter(address uintptr, f *circuit.Frame)
