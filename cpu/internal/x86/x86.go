// Package x86 compiles to AVX2 or AVX-512. A circuit becomes either Go assembly to check in, or machine code for a
// model that is known only at run time. A pass of the equations' stencil (stencil*.go) always becomes machine code.
// All go the same way: operations on values, then instructions with their registers, and then text or bytes.
package x86

import (
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// Program is a compiled circuit.
type Program struct {
	Workspace
	avx512 bool
	// pointers lists those in use, and slots the vectors that each reaches.
	pointers   []int
	slots      [circuit.MaxPointers][]int
	prefetches int
	// passes is 2 where body takes half of each vector at a time, and else 1.
	passes int
	body   []instruction
}

// Compile compiles a circuit for simd.AVX2 or simd.AVX512, on any machine.
func Compile(c *circuit.Circuit, set simd.Set) *Program {
	p := &Program{avx512: set == simd.AVX512, prefetches: c.Prefetches}
	for _, gate := range c.Gates {
		if place := gate.Place; gate.Op == circuit.Load || gate.Op == circuit.Store {
			p.pointers, p.slots[place.Pointer] = distinct(append(p.pointers, place.Pointer)), distinct(append(p.slots[place.Pointer], place.Slot))
		}
	}
	registers := circuit.VectorBytes / p.registerBytes()
	if p.passes = 1; !c.Overlaps {
		p.passes, registers = registers, 1
	}
	code := lower(c, p.avx512, registers)
	p.Draws, p.Constants = c.Draws, code.constants
	p.body, p.Spills = allocate(code, registerCount(p.avx512), nil)
	return p
}

// Instructions returns the number of vector instructions in one run.
func (p *Program) Instructions() int { return len(p.body) * p.passes }

func registerCount(avx512 bool) int {
	if avx512 {
		return 32
	}
	return 16
}

func (p *Program) registerBytes() int {
	if p.avx512 {
		return 64
	}
	return 32
}
