// Package x86 compiles circuits to AVX2 or AVX-512, either as Go assembly to check in or as
// machine code for a model that is known only at run time. Both come from one list of instructions.
package x86

import (
	"github.com/lotka-sim/lotka/internal/circuit"
	"github.com/lotka-sim/lotka/internal/simd"
)

// Program is a compiled circuit.
type Program struct {
	wide     bool
	pointers int
	draws    int
	fetches  int
	body     []instruction
	// The workspace holds a vector for each draw, each constant and each spilled register.
	constants []constant
	spills    int
}

// Compile compiles a circuit for simd.AVX2 or simd.AVX512, on any machine.
func Compile(c *circuit.Circuit, set simd.Set) *Program {
	p := &Program{wide: set == simd.AVX512, pointers: c.Pointers, draws: c.Draws, fetches: c.Fetches}
	code := lower(c, p.wide)
	p.constants = code.constants
	p.body, p.spills = allocate(code, p.registers())
	return p
}

// Instructions returns the number of vector instructions in one run.
func (p *Program) Instructions() int { return len(p.body) * circuit.VectorBytes / p.registerBytes() }

func (p *Program) registers() int {
	if p.wide {
		return 32
	}
	return 16
}

func (p *Program) registerBytes() int {
	if p.wide {
		return 64
	}
	return 32
}
