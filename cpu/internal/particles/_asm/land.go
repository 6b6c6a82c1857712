package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// land writes the kernel that equals, for each lane:
//
//	cells[from]--
//	landing, to = hops[hop], from + hops[hop]>>8
//	own, other = cells[to] + gain, cells[to^predatorCell]
//	if own + other >= crowdedSite: outcome = crowdedLanding
//	else: cells[to] = own, and outcome = 1 if draw > allEscape[other], or else 0
//	the lane's bit of unfinished = outcome != 0
//
// AVX2 cannot scatter, so it takes one lane at a time.
func land() {
	l := newLaneLoop(nil, "landAVX2", "func(l *lanes, cells *byte, hops *int64, allEscape *uint32)",
		"makes each lane's move, or a part of those that it marks in l.unfinished.")
	cells, hops, allEscape := load(build.Param("cells")), load(build.Param("hops")), load(build.Param("allEscape"))
	cell := func(offset reg.Register) operand.Mem { return operand.Mem{Base: cells}.Idx(offset, 1) }
	otherSpecies := func(offset reg.Register) reg.GPVirtual {
		other := build.GP64()
		build.MOVQ(offset, other)
		build.XORQ(imm(predatorCell), other)
		return other
	}
	destination, outcome := l.field("to", 0).Idx(l.lane, 8), l.field("outcome", 0).Idx(l.lane, 1)

	l.pass("leave", 1, func() {
		from, to := word(l.at("from")), build.GP64()
		build.DECB(cell(from))
		build.MOVQ(operand.Mem{Base: hops}.Idx(word(l.at("hop")), 8), to)
		build.MOVL(to.As32(), l.at("landing"))
		build.SARQ(imm(8), to)
		build.ADDQ(from, to)
		build.MOVQ(to, destination)
		// Another tile is seldom in the cache.
		build.PREFETCHT0(cell(to))
		build.PREFETCHT0(cell(otherSpecies(to)))
	})
	l.pass("arrive", 1, func() {
		to, own, total := build.GP64(), build.GP64(), build.GP32()
		build.MOVQ(destination, to)
		build.MOVBLZX(cell(to), own.As32())
		build.ADDL(l.at("gain"), own.As32())
		other := otherSpecies(to)
		build.MOVBLZX(cell(other), other.As32())
		build.LEAL(operand.Mem{Base: own}.Idx(other, 1), total)
		build.CMPL(total, operand.U32(crowdedSite))
		build.JCC(operand.LabelRef("crowded"))
		build.MOVB(own.As8(), cell(to))
		build.CMPL(word(operand.Mem{Base: allEscape}.Idx(other, 4)).As32(), l.at("draw"))
		build.SETCS(outcome)
		build.Label("arrived")
	})
	marks := cleared()
	l.pass("mark", vectorBytes, func() {
		bits := build.GP32()
		build.VPMOVMSKB(left(loadVector(outcome), 7), bits)
		build.MOVL(bits, l.field("unfinished", 0).Idx(marks, 4))
		build.INCQ(marks)
	})
	leave()

	build.Label("crowded")
	build.MOVB(imm(crowdedLanding), outcome)
	build.JMP(operand.LabelRef("arrived"))
}
