package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// pick writes the kernel that equals, for each lane:
//
//	slot, species = find(stream.Next() * n >> 32), and take 1 from the sums from that row on
//	direction, reactionWord = the halves of stream.Next() * directions
//	from, hop = the particle's cell, and the entry of its class, direction and slot
//	gain = 1 + born - died
//	draw = stream.Next()>>1 + 1 for a predator, and else 0
func pick(pool constantPool) {
	l := newLaneLoop(pool, "pickAVX2", "func(l *lanes, cells *byte) (born, died int)", "draws each lane's move.")
	l.pass("draw", vectorLanes, func() {
		s := l.getStream()
		k, _ := multiply(l.next(&s), l.particles())
		l.put(k, "k")
		directions := broadcast(l.field("directions"))
		direction, reactionWord := multiply(l.next(&s), directions)
		class := and(l.get("tile"), l.each(1<<tileCellBits-1))
		l.put(left(add(op(build.VPMULLW, directions, class), direction), tileSlotBits), "hop")
		l.put(right(reactionWord, 1), "reaction")
		l.put(add(right(l.next(&s), 1), l.each(1)), "draw")
		l.putStream(s)
	})
	l.pass("row", vectorLanes, func() {
		row, k := l.takeFromRow(l.get("k"))
		l.put(k, "k")
		l.put(add(and(l.get("tile"), l.each(1<<32-1<<tileCellBits)), row), "from")
	})
	cells := load(build.Param("cells"))
	l.pass("load", vectorLanes, func() { l.loadRows(cells) })
	l.pass("column", vectorLanes, func() { l.put(add(l.findInRow(l.get("k")), l.at("from")), "from") })

	l.react(func(from, isPredator vector) vector {
		l.put(add(and(from, l.each(predatorCell-1)), l.at("hop")), "hop")
		l.put(and(isPredator, l.at("draw")), "draw")
		return choose(isPredator, broadcast(l.field("birthOrDeath", 1)), broadcast(l.field("birthOrDeath", 0)))
	})
	leave()
}

// react sets each lane's gain from the threshold of its birth or death, and stores the kernel's results.
func (l laneLoop) react(thresholdOf func(from, isPredator vector) vector) {
	born, died := zero(), zero()
	l.pass("react", vectorLanes, func() {
		from := l.get("from")
		isPredator := op(build.VPSRAD, imm(31), left(from, 31-tileSlotBits))
		threshold := thresholdOf(from, isPredator)
		// A threshold may be 2³¹, so the sign of the difference stands for the comparison.
		reacts := right(and(subtract(l.get("reaction"), threshold), l.busy()), 31)
		births, deaths := unless(isPredator, reacts), and(isPredator, reacts)
		l.put(add(subtract(births, deaths), l.each(1)), "gain")
		build.VPADDD(births, born, born)
		build.VPADDD(deaths, died, died)
	})
	for i, v := range []vector{born, died} {
		total := build.GP64()
		sumInto(total, v)
		build.Store(total, build.ReturnIndex(i))
	}
}

// busy returns words whose sign is set in the lanes below the count.
func (l laneLoop) busy() vector {
	first := build.XMM()
	build.VMOVD(l.lane.As32(), first)
	numbers := l.table("numbers", func() []uint32 { return []uint32{0, 1, 2, 3, 4, 5, 6, 7} })
	return subtract(add(broadcast(first), numbers), broadcast(l.field("count")))
}

// takeFromRow takes particle k out of the sums. It returns its row's first slot, and its number in that row.
func (l laneLoop) takeFromRow(k vector) (row, rest vector) {
	k = l.bothHalves(k)
	rest, row = k, loadVector(l.each(tileRows))
	for i := range 4 {
		sums := l.get("sums", i)
		above := op(build.VPCMPGTW, k, sums)
		l.put(op(build.VPADDW, above, sums), "sums", i)
		// The difference from a sum above k wraps round, and is never the least.
		rest, row = op(build.VPMINUW, op(build.VPSUBW, sums, k), rest), op(build.VPADDW, above, row)
	}
	// The mask keeps an idle lane within its tile.
	row = and(op(build.VPMADDWD, l.each(0x00080008), row), l.each(predatorCell-8))
	return row, op(build.VPMINUW, right(rest, 16), rest)
}

// loadRows fetches the rows whose offsets are in from.
func (l laneLoop) loadRows(cells reg.Register) {
	rows := gatherPairs(func(lane int) []operand.Mem {
		prey := operand.Mem{Base: cells, Index: word(l.at("from").Offset(4 * lane)), Scale: 1}
		return []operand.Mem{prey, prey.Offset(predatorCell)}
	})
	for half := range 2 {
		l.put(rows[0][half], "prey", half)
		l.put(add(rows[0][half], rows[1][half]), "sites", half)
	}
}

// findInRow returns the cell of particle k, counted from its row's first. It halves the row three times.
func (l laneLoop) findInRow(k vector) vector {
	// within is the mask of k < count. Elsewhere it takes the count from k.
	within := func(count vector) vector {
		mask := greater(count, k)
		k = subtract(k, unless(mask, count))
		return mask
	}
	prey, sites := [2]vector{l.get("prey", 0), l.get("prey", 1)}, [2]vector{l.get("sites", 0), l.get("sites", 1)}
	firstFour := within(op(build.VPMADDWD, l.each(0x00010001), op(build.VPMADDUBSW, l.each(0x01010101), sites[0])))
	four, preyOfFour := choose(firstFour, sites[0], sites[1]), choose(firstFour, prey[0], prey[1])
	shift := unless(within(op(build.VPMADDUBSW, l.each(0x0101), four)), l.each(16))
	byteAt := func(v vector) vector { return and(op(build.VPSRLVD, shift, v), l.each(0xff)) }
	shift = add(shift, unless(within(byteAt(four)), l.each(8)))
	column := add(right(shift, 3), unless(firstFour, l.each(4)))
	return add(column, unless(greater(byteAt(preyOfFour), k), l.each(predatorCell)))
}
