package main

import (
	"math/bits"
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// As in ../operands.go and stencil.Tag.
const (
	mostKinds   = 16
	kindBits    = 4
	columnBytes = 8 * mostKinds
)

// tags emits what the present vector takes from its landscape, for any equations.
type tags struct {
	*loopNest
	// each holds a tag in every element, extended by its sign, which is set inside.
	each  reg.VecVirtual
	table reg.Register
}

// permuted is the number of values from which one instruction can pick.
func (t target) permuted() int {
	if t.vector == 64 {
		return mostKinds
	}
	return t.vector / t.size
}

// eachKindCount calls emit for as many kinds as one instruction serves, and for all, and emits the choice between them.
func (l *loopNest) eachKindCount(emit func(kinds int)) {
	if few := l.permuted(); few < mostKinds {
		more := l.newLabel("moreKinds")
		build.CMPQ(l.field("kinds"), operand.U8(few))
		build.JGT(label(more))
		emit(few)
		build.Label(more)
	}
	emit(mostKinds)
}

// loadTags finds its addresses anew for each vector, for want of registers.
func (l *loopNest) loadTags() tags {
	at, each := clone(l.at[0]), l.register()
	build.SHRQ(operand.U8(bits.TrailingZeros(uint(l.size))), at)
	build.ADDQ(address(l.operands.Field("tags").Base()), at)
	l.pick(build.VPMOVSXBD, build.VPMOVSXBQ)(operand.Mem{Base: at, Disp: l.ahead / l.size}, each)
	return tags{l, each, load(l.operands.Field("table"))}
}

func (t tags) column(i int) operand.Mem { return operand.Mem{Base: t.table, Disp: i * columnBytes} }

func (t tags) shifted(shift instruction, by int, elements operand.Op) reg.VecVirtual {
	result := t.register()
	shift(operand.U8(by), elements, result)
	return result
}

// weight returns that of each site's own value.
func (t tags) weight() operand.Op {
	const neighbourCounts = 8
	return t.picker(t.shifted(build.VPSRLD, kindBits, t.each), neighbourCounts)(t.column(len(rateNames())))
}

// rates returns what emits each site's value of a rate, among so many kinds.
func (t tags) rates(kinds int) func(name string) operand.Op {
	pick := t.picker(t.each, kinds)
	return func(name string) operand.Op { return pick(t.column(slices.Index(rateNames(), name))) }
}

func (t tags) zeroOutside(values pair) pair {
	return each(t.and, values, both(t.shifted(build.VPSRAD, 31, t.each)))
}

// picker returns what picks among the first values of a column, by the lowest bits of each index.
func (t tags) picker(indices reg.VecVirtual, values int) func(column operand.Mem) operand.Op {
	if t.vector == 64 && t.size == 8 {
		return func(column operand.Mem) operand.Op {
			picked := t.load(column)
			build.VPERMT2PD(column.Offset(t.vector), indices, picked)
			return picked
		}
	}
	if t.size == 8 {
		indices = t.halves(indices)
	}
	// Where the values fill several vectors, the next bits of the index choose among those.
	var choices []operand.Op
	for n := t.permuted(); n < values; n *= 2 {
		choices = append(choices, t.shifted(build.VPSLLD, 31-3-len(choices), indices))
	}
	var pick func(column operand.Mem, choices []operand.Op) operand.Op
	pick = func(column operand.Mem, choices []operand.Op) operand.Op {
		picked, last := t.register(), len(choices)-1
		if last < 0 {
			build.VPERMPS(column, indices, picked)
			return picked
		}
		lower, upper := pick(column, choices[:last]), pick(column.Offset(t.vector<<last), choices[:last])
		build.VBLENDVPS(choices[last], upper, lower, picked)
		return picked
	}
	return func(column operand.Mem) operand.Op { return pick(column, choices) }
}

// halves turns each index i of 64 bits into 2i and 2i + 1, as AVX2 permutes only 32 bits by a vector.
func (t tags) halves(indices reg.VecVirtual) reg.VecVirtual {
	const lowTwice = 0b10100000
	doubled, odd := t.shifted(build.VPSLLD, 1, t.shifted(build.VPSHUFD, lowTwice, indices)), t.register()
	build.VPCMPEQD(indices, indices, odd)
	build.VPSUBD(t.shifted(build.VPSLLQ, 32, odd), doubled, doubled)
	return doubled
}
