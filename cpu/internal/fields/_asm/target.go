package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// target is an instruction set and a precision. Its methods emit one instruction for either.
type target struct {
	set string
	// vector and size are the bytes of a register and of a value.
	vector, size int
}

func (t target) register() reg.VecVirtual {
	if t.vector == 64 {
		return build.ZMM()
	}
	return build.YMM()
}

type instruction = func(...operand.Op)

func (t target) pick(single, double instruction) instruction {
	if t.size == 4 {
		return single
	}
	return double
}

func (t target) add(a, b operand.Op) operand.Op {
	result := t.register()
	t.pick(build.VADDPS, build.VADDPD)(b, a, result)
	return result
}

func (t target) load(from operand.Mem) reg.VecVirtual {
	result := t.register()
	build.VMOVUPS(from, result)
	return result
}

func (t target) constant(value float64) reg.VecVirtual {
	bits, scalar, result := build.GP64(), build.XMM(), t.register()
	if t.size == 4 {
		build.MOVQ(operand.U64(math.Float32bits(float32(value))), bits)
	} else {
		build.MOVQ(operand.U64(math.Float64bits(value)), bits)
	}
	build.VMOVQ(bits, scalar)
	t.pick(build.VBROADCASTSS, build.VBROADCASTSD)(scalar, result)
	return result
}
