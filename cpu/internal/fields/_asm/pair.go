package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// pair is a vector of each field, in a register or in memory. Working on both in turn gives the
// processor two chains of operations that do not wait for each other.
type pair [2]operand.Op

func both(value operand.Op) pair { return pair{value, value} }

// each applies an operation to both fields.
func each(operation func(a, b operand.Op) operand.Op, a, b pair) pair {
	return pair{operation(a[0], b[0]), operation(a[1], b[1])}
}

func (t target) inRegisters(p pair) pair { return pair{t.inRegister(p[0]), t.inRegister(p[1])} }

func storePair(values, to pair) {
	for field := range values {
		build.VMOVUPS(values[field], to[field])
	}
}
