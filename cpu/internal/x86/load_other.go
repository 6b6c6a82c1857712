//go:build !amd64 || !(unix || windows)

package x86

import (
	"errors"

	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// Load fails on this system.
func (p *Program) Load() (kernel circuit.Kernel, free func() error, err error) {
	return nil, nil, errors.New("this system cannot run x86 code that is made at run time")
}
