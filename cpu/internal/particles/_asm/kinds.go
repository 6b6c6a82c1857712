package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// landOnKinds writes the kernel that equals land, with this for each lane once it has its destination:
//
//	if kinds[to] == outside: landing, to = the row of from, from
//	rates = those of kinds[to], whose AllEscape takes the place of allEscape
//	reacts = reaction < rates.BirthOrDeath[species]
//	gain = 1 + reacts for a prey, and 1 - reacts for a predator
func landOnKinds(pool constantPool) {
	l := newLandLoop("landOnKindsAVX2", "func(l *lanes, cells *byte, hops *int64, allEscape *uint32, kinds *byte) (born, died int)",
		"is landAVX2 on a lattice with kinds. Its births and deaths replace those of pickAVX2.")
	l.constantPool = pool
	kinds := load(build.Param("kinds"))
	// A tile has half as many kinds as cells. An offset before the region is negative.
	kindOf := func(cell reg.GPVirtual) operand.Mem {
		tile, slot := copyOf(cell), copyOf(cell)
		build.SARQ(imm(tileCellBits), tile)
		build.SHLQ(imm(tileSlotBits), tile)
		build.ANDL(imm(predatorCell-1), slot.As32())
		build.ADDQ(slot, tile)
		return operand.Mem{Base: kinds}.Idx(tile, 1)
	}
	l.depart(func(to reg.GPVirtual) { build.PREFETCHT0(kindOf(to)) })
	l.pass("kind", 1, func() {
		to, kind := build.GP64(), build.GP64()
		build.MOVQ(l.destination(), to)
		build.MOVBLZX(kindOf(to), kind.As32())
		build.CMPL(kind.As32(), operand.U32(outside))
		build.JNE(operand.LabelRef("inside"))
		l.turnBack(to)
		build.MOVBLZX(kindOf(to), kind.As32())
		build.Label("inside")
		build.IMUL3L(operand.U32(rateWords), kind.As32(), kind.As32())
		build.MOVL(kind.As32(), l.at("rates"))
		// A carry adds the species.
		build.BTL(imm(tileSlotBits), to.As32())
		build.ADCL(operand.U32(birthOrDeathWord), kind.As32())
		build.MOVL(word(operand.Mem{Base: l.allEscape}.Idx(kind, 4)).As32(), l.at("threshold"))
	})
	l.react(func(_, _ vector) vector { return l.get("threshold") })
	l.arrive(func(prey reg.GPVirtual) { build.ADDL(l.at("rates"), prey.As32()) })
}

// turnBack makes the present lane's particle land where it came from.
func (l landLoop) turnBack(to reg.GPVirtual) {
	build.MOVL(l.at("from"), to.As32())
	build.MOVQ(to, l.destination())
	row := copyOf(to)
	build.SHRL(imm(rowBits), row.As32())
	build.ANDL(imm(tileRows-1), row.As32())
	build.MOVL(row.As32(), l.at("landing"))
}
