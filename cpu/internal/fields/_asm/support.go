package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func copyRectangle(t target) {
	function("copy"+t.set, "func(r *rectangle)", "equals copyRectangle(r), for at least one row.")
	r := build.Dereference(build.Param("r"))
	dst, src := load(r.Field("dst").Base()), load(r.Field("src").Base())
	last, rows := load(r.Field("width")), load(r.Field("rows"))
	seen, mask, zero := load(r.Field("seen")), t.register(), t.constant(0)
	build.VBROADCASTSD(address(r.Field("headMask")), mask)
	places := []operand.Mem{{Base: seen}, {Base: seen, Disp: 64}}
	largest, leastNegated := t.load(places[0]), t.load(places[1])
	for _, unit := range []struct {
		name  string
		bytes int
		move  instruction
	}{{"wide", t.vector, build.VMOVUPS}, {"narrow", 16, build.VMOVUPS}, {"double", 8, build.VMOVSD}, {"single", 4, build.VMOVSS}} {
		move := func(at reg.Register) {
			// A load into part of a register clears the rest.
			values := t.register()
			part := reg.Register(values)
			if unit.bytes < t.vector {
				part = values.AsX()
			}
			unit.move(operand.Mem{Base: src, Index: at, Scale: 1}, part)
			unit.move(part, operand.Mem{Base: dst, Index: at, Scale: 1})
			if t.vector == 64 {
				build.VPANDD(mask, values, values)
			} else {
				build.VPAND(mask, values, values)
			}
			build.VPMAXUD(values, largest, largest)
			build.VPSUBD(values, zero, values)
			build.VPMAXUD(values, leastNegated, leastNegated)
		}
		build.CMPQ(last, operand.U8(unit.bytes))
		build.JLT(label(unit.name + "Unfit"))
		build.SUBQ(operand.U8(unit.bytes), last)
		build.Label(unit.name + "Row")
		at := build.GP64()
		build.XORQ(at, at)
		build.Label(unit.name)
		move(at)
		build.ADDQ(operand.U8(unit.bytes), at)
		build.CMPQ(at, last)
		build.JLT(label(unit.name))
		move(last)
		build.ADDQ(address(r.Field("dstPitch")), dst)
		build.ADDQ(address(r.Field("srcPitch")), src)
		build.DECQ(rows)
		build.JNZ(label(unit.name + "Row"))
		build.JMP(label("done"))
		build.Label(unit.name + "Unfit")
	}
	build.Label("done")
	build.VMOVUPS(largest, places[0])
	build.VMOVUPS(leastNegated, places[1])
	build.VZEROUPPER()
	build.RET()
}

func sumRun() {
	function("sumRunAVX2", "func(values []float32, result *runSum)", "describes values, whose number is a positive multiple of 16.")
	single, double := target{"AVX2", 32, 4}, target{"AVX2", 32, 8}
	values, left := load(build.Param("values").Base()), load(build.Param("values").Len())
	allSet, magnitudeBits, least, largest := build.YMM(), build.YMM(), single.constant(math.Inf(1)), single.constant(0)
	build.VPCMPEQD(largest, largest, allSet)
	build.VPSRLD(operand.U8(1), allSet, magnitudeBits)
	sums := []reg.VecVirtual{double.constant(0), double.constant(0), double.constant(0), double.constant(0)}

	build.Label("next")
	for i, sum := range sums {
		at, wide := operand.Mem{Base: values, Disp: 16 * i}, build.YMM()
		build.VCVTPS2PD(at, wide)
		build.VADDPD(wide, sum, sum)
		if i%2 == 0 {
			magnitude := build.YMM()
			build.VPAND(at, magnitudeBits, magnitude)
			build.VPMAXUD(magnitude, largest, largest)
			build.VPADDD(allSet, magnitude, magnitude)
			build.VPMINUD(magnitude, least, least)
		}
	}
	build.ADDQ(operand.U8(64), values)
	build.SUBQ(operand.U8(16), left)
	build.JNZ(label("next"))

	result := build.Dereference(build.Param("result"))
	// fold leaves the combination of all elements in the first.
	fold := func(elements reg.VecVirtual, combine instruction, shuffles ...uint8) reg.Register {
		other := build.XMM()
		build.VEXTRACTF128(operand.U8(1), elements, other)
		combine(other, elements.AsX(), elements.AsX())
		for _, shuffle := range shuffles {
			build.VPSHUFD(operand.U8(shuffle), elements.AsX(), other)
			combine(other, elements.AsX(), elements.AsX())
		}
		return elements.AsX()
	}
	const swapHalves, swapPairs = 0b01001110, 0b10110001
	total := double.add(double.add(sums[0], sums[1]), double.add(sums[2], sums[3])).(reg.VecVirtual)
	build.VMOVSD(fold(total, build.VADDPD, swapHalves), address(result.Field("sum")))
	build.VMOVD(fold(largest, build.VPMAXUD, swapHalves, swapPairs), address(result.Field("largest")))
	build.VMOVD(fold(least, build.VPMINUD, swapHalves, swapPairs), address(result.Field("least")))
	build.VZEROUPPER()
	build.RET()
}

func swapMXCSR() {
	function("swapMXCSR", "func(control uint32) uint32", "sets this thread's MXCSR and returns the old one, once non-temporal stores are done.")
	build.SFENCE()
	build.STMXCSR(address(build.ReturnIndex(0)))
	build.LDMXCSR(address(build.Param("control")))
	build.RET()
}
