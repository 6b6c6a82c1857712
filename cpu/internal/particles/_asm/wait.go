package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// wait writes the kernel that equals, for each lane:
//
//	add the last move's gain to the sums, from the row of its landing on
//	time = Exponential(stream.Next()) + remainder
//	if n > 0 and time/n < timeLeft:
//		timeLeft, remainder = timeLeft - time/n, time%n
//		keep the lane, as the next of those that are kept
func wait(pool constantPool) {
	l := newLaneLoop(pool, "waitAVX2", "func(l *lanes, logs *uint32)",
		"draws the time to each lane's next move, and keeps those that make it. Idle lanes must have no time left.")
	l.pass("draw", vectorLanes, func() {
		s := l.getStream()
		l.splitLogarithm(l.next(&s))
		l.putStream(s)
	})
	logs := load(build.Param("logs"))
	l.pass("time", vectorLanes, func() {
		l.finishLogarithm(logs)
		l.addLanding()
	})
	l.pass("divide", vectorLanes, func() { l.put(l.divide(l.get("remainder"), l.particles()), "wait") })

	orders, kept := build.GP64(), l
	build.LEAQ(pool.table("keptFirst", keptFirst), orders)
	kept.lane = cleared()
	l.pass("keep", vectorLanes, func() {
		wait, timeLeft := l.get("wait"), l.get("timeLeft")
		mask, offset := build.GP64(), build.GP64()
		build.VMOVMSKPS(op(build.VPCMPEQD, wait, op(build.VPMAXUD, timeLeft, wait)), mask.As32())
		build.XORL(operand.U32(1<<vectorLanes-1), mask.As32())
		build.IMUL3L(imm(vectorBytes), mask.As32(), offset.As32())
		order := loadVector(operand.Mem{Base: orders, Index: offset, Scale: 1})
		keep := func(v operand.Op, name string, indices ...int) {
			kept.put(op(build.VPERMD, v, order), name, indices...)
		}
		keep(l.at("tile"), "tile")
		keep(subtract(timeLeft, wait), "timeLeft")
		keep(subtract(l.get("remainder"), op(build.VPMULLD, wait, l.particles())), "remainder")
		for i := range 4 {
			keep(l.at("stream", i), "stream", i)
			keep(l.at("sums", i), "sums", i)
		}
		build.POPCNTL(mask.As32(), mask.As32())
		build.ADDQ(mask, kept.lane)
	})
	build.MOVQ(kept.lane, l.field("count"))
	leave()
}

// keptFirst lists, for each mask of lanes, the permutation that brings them to the front.
func keptFirst() []uint32 {
	orders := make([]uint32, vectorLanes<<vectorLanes)
	for mask := range 1 << vectorLanes {
		order := orders[mask*vectorLanes:][:0]
		for lane := range uint32(vectorLanes) {
			if mask>>lane&1 != 0 {
				order = append(order, lane)
			}
		}
	}
	return orders
}

func (l laneLoop) addLanding() {
	row, gain := l.bothHalves(and(l.get("landing"), l.each(0xff))), l.bothHalves(l.get("gain"))
	for i := range 4 {
		before := op(build.VPCMPGTW, l.each(uint32(i|(i+4)<<16)), row)
		l.put(add(unless(before, gain), l.at("sums", i)), "sums", i)
	}
}

// splitLogarithm and finishLogarithm add WashenbergerParams.Exponential of a word to the remainder.
func (l laneLoop) splitLogarithm(w vector) {
	w = or(w, l.each(1))
	// A float's exponent counts the leading zeros, if the bit after the first is clear so that it cannot
	// round up. A word with none is taken as negative, and its sign makes the difference stop at 0.
	exponent := right(op(build.VCVTDQ2PS, unless(right(w, 1), w)), 23)
	zeros := op(build.VPSUBUSW, exponent, loadVector(l.each(127+31)))
	w = op(build.VPSLLVD, zeros, w)
	l.put(right(add(w, w), 22), "piece")
	l.put(and(right(w, 7), l.each(1<<14-1)), "along")
	l.put(add(op(build.VPMULLD, broadcast(l.field("ln2")), add(zeros, l.each(1))), l.at("remainder")), "remainder")
}

func (l laneLoop) finishLogarithm(logs reg.Register) {
	ends := gatherPairs(func(lane int) []operand.Mem {
		return []operand.Mem{{Base: logs, Index: word(l.at("piece").Offset(4 * lane)), Scale: 4}}
	})[0]
	rise := right(op(build.VPMULLD, l.at("along"), subtract(ends[1], ends[0])), 14)
	l.put(subtract(subtract(l.get("remainder"), ends[0]), rise), "remainder")
}

// divide returns time/n, or 2³¹ if that is more or n is 0. A float64 quotient has digits enough to round down rightly.
func (l laneLoop) divide(time, n vector) vector {
	// A word under the high word of 2⁵² makes the float64 2⁵² + word.
	high := loadVector(l.each(0x43300000))
	offset := op(build.VPSLLQ, imm(32), high)
	var quotients [2]vector
	for i, unpack := range []any{build.VPUNPCKLDQ, build.VPUNPCKHDQ} {
		float := func(v vector) vector { return op(build.VSUBPD, offset, op(unpack, high, v)) }
		quotients[i] = build.YMM()
		build.VCVTTPD2DQY(op(build.VDIVPD, float(n), float(time)), quotients[i].AsX())
	}
	return op(build.VPERMQ, imm(0b11_01_10_00), op(build.VINSERTI128, imm(1), quotients[1].AsX(), quotients[0]))
}
