package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// target is an instruction set and a precision. Its methods emit one instruction for either.
type target struct {
	set string
	// vector and size are the bytes of a register and of a value.
	vector, size int
}

func (t target) name(kernel string) string {
	return fmt.Sprintf("%s%sFloat%d", kernel, t.set, 8*t.size)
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

// binary returns a new register with a op b.
func (t target) binary(single, double instruction, a, b operand.Op) operand.Op {
	result := t.register()
	t.pick(single, double)(b, t.inRegister(a), result)
	return result
}

func (t target) add(a, b operand.Op) operand.Op { return t.binary(build.VADDPS, build.VADDPD, a, b) }
func (t target) sub(a, b operand.Op) operand.Op { return t.binary(build.VSUBPS, build.VSUBPD, a, b) }
func (t target) mul(a, b operand.Op) operand.Op { return t.binary(build.VMULPS, build.VMULPD, a, b) }
func (t target) div(a, b operand.Op) operand.Op { return t.binary(build.VDIVPS, build.VDIVPD, a, b) }
func (t target) and(a, b operand.Op) operand.Op { return t.binary(build.VANDPS, build.VANDPD, a, b) }

func (t target) inRegister(value operand.Op) operand.Op {
	if from, ok := value.(operand.Mem); ok {
		return t.load(from)
	}
	return value
}

// onStack frees a constant's register.
func (t target) onStack(constant operand.Op) operand.Op {
	place := build.AllocLocal(t.vector)
	build.VMOVUPS(constant, place)
	return place
}

func (t target) load(from operand.Mem) reg.VecVirtual {
	result := t.register()
	build.VMOVUPS(from, result)
	return result
}

// broadcast fills a register with a float64 of the operands, rounded to the precision.
func (t target) broadcast(c gotypes.Component) reg.VecVirtual {
	result := t.register()
	if t.size == 8 {
		build.VBROADCASTSD(address(c), result)
		return result
	}
	scalar := build.XMM()
	build.VMOVSD(address(c), scalar)
	build.VCVTSD2SS(scalar, scalar, scalar)
	build.VBROADCASTSS(scalar, result)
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
