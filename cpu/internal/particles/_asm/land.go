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
	l := newLandLoop("landAVX2", "func(l *lanes, cells *byte, hops *int64, allEscape *uint32)",
		"makes each lane's move, or a part of those that it marks in l.unfinished.")
	l.depart(func(reg.GPVirtual) {})
	l.arrive(func(reg.GPVirtual) {})
}

// landLoop holds the passes that land and landOnKinds share.
type landLoop struct {
	laneLoop
	cells, hops, allEscape reg.Register
}

func newLandLoop(name, signature, doc string) landLoop {
	l := newLaneLoop(nil, name, signature, doc)
	return landLoop{l, load(build.Param("cells")), load(build.Param("hops")), load(build.Param("allEscape"))}
}

func (l landLoop) cell(offset reg.Register) operand.Mem {
	return operand.Mem{Base: l.cells}.Idx(offset, 1)
}

func (l landLoop) destination() operand.Mem { return l.field("to", 0).Idx(l.lane, 8) }

func copyOf(r reg.Register) reg.GPVirtual {
	other := build.GP64()
	build.MOVQ(r, other)
	return other
}

func otherSpecies(offset reg.Register) reg.GPVirtual {
	other := copyOf(offset)
	build.XORQ(imm(predatorCell), other)
	return other
}

// depart takes each particle off its site. prefetch may ask for more of what lies where it goes.
func (l landLoop) depart(prefetch func(to reg.GPVirtual)) {
	l.pass("leave", 1, func() {
		from, to := word(l.at("from")), build.GP64()
		build.DECB(l.cell(from))
		build.MOVQ(operand.Mem{Base: l.hops}.Idx(word(l.at("hop")), 8), to)
		build.MOVL(to.As32(), l.at("landing"))
		build.SARQ(imm(8), to)
		build.ADDQ(from, to)
		build.MOVQ(to, l.destination())
		// Another tile is seldom in the cache.
		build.PREFETCHT0(l.cell(to))
		build.PREFETCHT0(l.cell(otherSpecies(to)))
		prefetch(to)
	})
}

// arrive puts each particle down, and ends the kernel. toIndex turns a number of prey into an index of allEscape.
func (l landLoop) arrive(toIndex func(prey reg.GPVirtual)) {
	outcome := l.field("outcome", 0).Idx(l.lane, 1)
	l.pass("arrive", 1, func() {
		to, own, total := build.GP64(), build.GP64(), build.GP32()
		build.MOVQ(l.destination(), to)
		build.MOVBLZX(l.cell(to), own.As32())
		build.ADDL(l.at("gain"), own.As32())
		other := otherSpecies(to)
		build.MOVBLZX(l.cell(other), other.As32())
		build.LEAL(operand.Mem{Base: own}.Idx(other, 1), total)
		build.CMPL(total, operand.U32(crowdedSite))
		build.JCC(operand.LabelRef("crowded"))
		build.MOVB(own.As8(), l.cell(to))
		toIndex(other)
		build.CMPL(word(operand.Mem{Base: l.allEscape}.Idx(other, 4)).As32(), l.at("draw"))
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
