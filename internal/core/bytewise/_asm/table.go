package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

func mapping() {
	topBit := constant("topBit", 0x80*everyByte)
	function("mapAVX2", "func(dst, src *byte, groups int, first *byte, steps [][2]byte)",
		"mapAVX2 is Table.Map for groups of four vectors. A value is the first, plus the rises of the steps below its byte.")
	dst, src, groups, first := pointer("dst"), pointer("src"), number("groups"), broadcast(build.VPBROADCASTB, pointer("first"))
	steps := operand.Mem{Base: build.Load(build.Param("steps").Base(), build.GP64())}
	count, step := build.Load(build.Param("steps").Len(), build.GP64()), build.GP64()

	build.Label("group")
	var bytes, values four
	for i := range bytes {
		bytes[i], values[i] = apply(build.VPXOR, topBit, load(src.Offset(i*vectorBytes))), build.YMM()
		build.VMOVDQA(first, values[i])
	}
	build.MOVQ(count, step)
	build.TESTQ(step, step)
	build.JZ(operand.LabelRef("store"))

	build.Label("step")
	edge, rise := broadcast(build.VPBROADCASTB, steps.Idx(step, 2).Offset(-2)), broadcast(build.VPBROADCASTB, steps.Idx(step, 2).Offset(-1))
	for i := range bytes {
		above := apply(variadic(build.VPCMPGTB), edge, bytes[i])
		build.VPADDB(apply(build.VPAND, rise, above), values[i], values[i])
	}
	repeat("step", step)

	build.Label("store")
	for i := range values {
		build.VMOVDQU(values[i], dst.Offset(i*vectorBytes))
	}
	build.ADDQ(operand.U32(4*vectorBytes), src.Base)
	build.ADDQ(operand.U32(4*vectorBytes), dst.Base)
	repeat("group", groups)
	finish()
}
