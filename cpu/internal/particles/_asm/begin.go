package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// begin writes the kernel that equals, for each lane from first on:
//
//	stream = random.NewStream(seed, tile, visit, step)
//	timeLeft, remainder, gain = visitTime, 0, 0
//	sums = the running sums of the tile's rows
//	crowded[(lane-first)/8] |= a site of the tile has crowdedSite particles or more
func begin(pool constantPool) {
	l := newLaneLoop(pool, "beginAVX2", "func(l *lanes, cells *byte, first int) (crowded bool)",
		"begins the visits of the lanes from first on, and reports whether it has set any of l.crowded.")
	build.Load(build.Param("first"), l.lane)
	cells, group, crowded := load(build.Param("cells")), cleared(), cleared()
	l.loop("seed", vectorLanes, func() {
		// The tiles arrive while their streams are seeded.
		for lane := range vectorLanes {
			prey := l.firstCell(cells, lane)
			build.PREFETCHT0(prey)
			build.PREFETCHT0(prey.Offset(predatorCell))
		}
		l.seedStreams()
	})
	build.Load(build.Param("first"), l.lane)
	l.loop("sum", vectorLanes, func() {
		l.put(broadcast(l.field("visitTime")), "timeLeft")
		nothing := zero()
		l.put(nothing, "remainder")
		l.put(nothing, "gain")

		full := build.GP32()
		build.VPMOVMSKB(op(build.VPCMPEQB, l.each(crowdedSite*0x01010101), l.sumRows(cells, nothing)), full)
		build.MOVL(full, l.field("crowded", 0).Idx(group, 4))
		build.ORL(full, crowded.As32())
		build.INCQ(group)
	})
	build.TESTL(crowded.As32(), crowded.As32())
	build.SETNE(crowded.As8())
	build.Store(crowded.As8(), build.Return("crowded"))
	leave()
}

// firstCell returns the address of the tile in one of the present vector's lanes.
func (l laneLoop) firstCell(cells reg.Register, lane int) operand.Mem {
	offset := word(l.at("tile").Offset(4 * lane))
	build.ANDL(operand.I8(-1<<tileCellBits), offset.As32())
	return operand.Mem{Base: cells}.Idx(offset, 1)
}

func (l laneLoop) seedStreams() {
	philox := philoxConstants(l.field("philox", 0))
	tile, visit := add(right(l.get("tile"), tileCellBits), broadcast(l.field("firstTile"))), broadcast(l.field("visit"))
	blocks := []philoxBlocks{philox.counters(tile, visit), philox.counters(op(build.VPSRLQ, imm(32), tile), visit)}
	philox.rounds(blocks)
	for i := range len(stream{}) {
		l.put(interleave(blocks[0][i], blocks[1][i]), "stream", i)
	}
}

// sumRows stores the lanes' sums. It returns bytes, the largest of which is the fullest site, up to 255.
func (l laneLoop) sumRows(cells reg.Register, nothing vector) (fullest vector) {
	fullest = nothing
	// Element i of 64 bits holds the sum of row i, and 16 bits up that of row i+4.
	rowsOf := func(lane int) vector {
		first := l.firstCell(cells, lane)
		var halves [2]vector
		for i := range halves {
			prey := first.Offset(i * vectorBytes)
			sites := op(build.VPADDUSB, prey.Offset(predatorCell), loadVector(prey))
			fullest, halves[i] = op(build.VPMAXUB, sites, fullest), op(build.VPSADBW, nothing, sites)
		}
		return or(halves[0], left(halves[1], 16))
	}
	var pairs, rows [4]vector
	for i := range pairs {
		pairs[i] = or(rowsOf(2*i), op(build.VPSLLQ, imm(32), rowsOf(2*i+1)))
	}
	for i, unpack := range []any{build.VPUNPCKLQDQ, build.VPUNPCKHQDQ} {
		a, b := op(unpack, pairs[1], pairs[0]), op(unpack, pairs[3], pairs[2])
		rows[i], rows[i+2] = op(build.VINSERTI128, imm(1), b.AsX(), a), op(build.VPERM2I128, imm(0x31), b, a)
	}
	for i := 1; i < len(rows); i++ {
		rows[i] = add(rows[i], rows[i-1])
	}
	firstHalf := left(rows[3], 16)
	for i := range rows {
		l.put(add(rows[i], firstHalf), "sums", i)
	}
	return fullest
}
