package x86

import (
	"errors"
	"fmt"
	"runtime"
	"unsafe"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// Load puts the program into executable memory. Frames for the kernel must come from Bind, and it
// must not be called after free.
func (p *Program) Load() (kernel circuit.Kernel, free func() error, err error) {
	address, free, err := load(p.machineCode())
	if err != nil {
		return nil, nil, err
	}
	return func(f *circuit.Frame) { enter(address, unsafe.Pointer(f)) }, free, nil
}

func load(code []byte) (address uintptr, free func() error, err error) {
	if runtime.GOARCH != "amd64" {
		return 0, nil, errors.New("this processor cannot run x86 code")
	}
	if address, free, err = memory.Executable(code); err != nil {
		return 0, nil, fmt.Errorf("the system refuses executable memory: %w", err)
	}
	return address, free, nil
}
