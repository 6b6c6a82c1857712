package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// loopNest emits the loops that take a kernel over its operands' rows, a vector at a time.
type loopNest struct {
	target
	operands gotypes.Component
	dim      int
	// at is the present offset from a plane's first prey value, for each field.
	at                                 [2]reg.Register
	centre, south, north, below, above reg.Register
	out                                [2]reg.Register
	previous, present, next            [2]reg.VecVirtual
}

func kernel(t target, name, twin string) *loopNest {
	function(t.name(name), "func(o *operands)", "equals "+twin+".")
	return &loopNest{target: t, operands: build.Dereference(build.Param("o"))}
}

func (l *loopNest) field(name string) operand.Mem { return address(l.operands.Field(name)) }

// plane returns the address of an offset in the scratch.
func (l *loopNest) plane(name string) reg.Register {
	pointer := load(l.operands.Field("scratch").Base())
	build.ADDQ(l.field(name), pointer)
	return pointer
}

func (l *loopNest) in(plane reg.Register, field int) operand.Mem {
	return operand.Mem{Base: plane, Index: l.at[field], Scale: 1}
}

// eachDim emits the loops once for each dimension from lowest up, and the choice among them.
func (l *loopNest) eachDim(lowest int, body func()) {
	for l.dim = 3; l.dim >= lowest; l.dim-- {
		if l.dim > lowest {
			build.CMPQ(l.field("dim"), operand.U8(l.dim))
			build.JNE(label(l.local("not")))
		}
		l.loops(body)
		build.VZEROUPPER()
		build.RET()
		if l.dim > lowest {
			build.Label(l.local("not"))
		}
	}
}

func (l *loopNest) local(name string) string { return fmt.Sprintf("%s%dD", name, l.dim) }

func (l *loopNest) loops(body func()) {
	l.centre = l.plane("centre")
	if l.dim >= 2 {
		l.below, l.above = l.plane("below"), l.plane("above")
	}
	if l.dim == 3 {
		l.south, l.north = clone(l.centre), clone(l.centre)
		build.SUBQ(l.field("pitch"), l.south)
		build.ADDQ(l.field("pitch"), l.north)
	}
	l.out = [2]reg.Register{load(l.operands.Field("prey").Base()), load(l.operands.Field("predators").Base())}
	l.at = [2]reg.Register{build.GP64(), build.GP64()}
	prefetch, at, vector := load(l.operands.Field("prefetch")), l.at[0], operand.U8(l.vector)
	rowStart, last := build.AllocLocal(8), build.AllocLocal(8)
	build.XORQ(at, at)

	build.Label(l.local("row"))
	build.MOVQ(at, rowStart)
	end := clone(at)
	build.ADDQ(l.field("width"), end)
	build.CMPQ(end, l.field("span"))
	build.CMOVQGT(l.field("span"), end)
	build.SUBQ(vector, end)
	build.MOVQ(end, last)
	build.Label(l.local("seek"))
	build.MOVQ(l.field("fieldPitch"), l.at[1])
	build.ADDQ(at, l.at[1])

	l.vectors(body)
	build.PREFETCHT1(l.in(prefetch, 0))
	build.ADDQ(vector, at)
	build.ADDQ(vector, l.at[1])
	build.CMPQ(at, last)
	build.JLE(label(l.local("vector")))

	build.Comment("Go back over a ragged end.")
	build.SUBQ(vector, at)
	build.CMPQ(at, last)
	build.MOVQ(last, at)
	build.JNE(label(l.local("seek")))

	for _, pointer := range []struct {
		register reg.Register
		pitch    string
	}{{l.out[0], "outPitch"}, {l.out[1], "outPitch"}, {prefetch, "prefetchPitch"}} {
		build.ADDQ(l.field(pointer.pitch), pointer.register)
		build.SUBQ(l.field("pitch"), pointer.register)
	}
	build.MOVQ(rowStart, at)
	build.ADDQ(l.field("pitch"), at)
	build.CMPQ(at, l.field("span"))
	build.JLT(label(l.local("row")))
}

// shiftsRegisters reports whether the centre's vectors stay in registers from one iteration to the
// next. With AVX-512 every unaligned load crosses a cache line, so shifting registers is faster.
func (l *loopNest) shiftsRegisters() bool { return l.vector == 64 && l.dim > 0 }

// value returns a field's vector at the centre.
func (l *loopNest) value(field int) reg.VecVirtual {
	if l.shiftsRegisters() {
		return l.present[field]
	}
	return l.load(l.in(l.centre, field))
}

func (l *loopNest) alongX(field int) (reg.VecVirtual, operand.Op) {
	if !l.shiftsRegisters() {
		centre := l.in(l.centre, field)
		return l.load(centre.Offset(-l.size)), centre.Offset(l.size)
	}
	west, east, shift := l.register(), l.register(), l.pick(build.VALIGND, build.VALIGNQ)
	shift(operand.U8(l.vector/l.size-1), l.previous[field], l.present[field], west)
	shift(operand.U8(1), l.present[field], l.next[field], east)
	return west, east
}

// vectors emits the head of the inner loop and its body.
func (l *loopNest) vectors(body func()) {
	both := func(offset int) [2]reg.VecVirtual {
		return [2]reg.VecVirtual{l.load(l.in(l.centre, 0).Offset(offset)), l.load(l.in(l.centre, 1).Offset(offset))}
	}
	if !l.shiftsRegisters() {
		build.Label(l.local("vector"))
		body()
		return
	}
	l.previous, l.present = both(-l.vector), both(0)
	build.Label(l.local("vector"))
	l.next = both(l.vector)
	body()
	for field := range l.next {
		build.VMOVAPS(l.present[field], l.previous[field])
		build.VMOVAPS(l.next[field], l.present[field])
	}
}

// neighbours returns the sum over a field's neighbours. Adding a pair is left to the caller.
func (l *loopNest) neighbours(field int, add func(a reg.VecVirtual, b operand.Op) reg.VecVirtual) reg.VecVirtual {
	sum := add(l.alongX(field))
	if l.dim == 3 {
		sum = l.add(sum, add(l.load(l.in(l.south, field)), l.in(l.north, field)))
	}
	if l.dim >= 2 {
		sum = l.add(sum, add(l.load(l.in(l.below, field)), l.in(l.above, field)))
	}
	return sum
}

func (l *loopNest) store(results [2]reg.VecVirtual) {
	for field, result := range results {
		build.VMOVUPS(result, l.in(l.out[field], 0))
	}
}

// finish stores results that may be a step's last: it can bypass the cache.
func (l *loopNest) finish(results [2]reg.VecVirtual) {
	build.CMPB(l.field("nonTemporal"), operand.U8(0))
	build.JEQ(label(l.local("cached")))
	for field, result := range results {
		build.VMOVNTPS(result, l.in(l.out[field], 0))
	}
	build.JMP(label(l.local("stored")))
	build.Label(l.local("cached"))
	l.store(results)
	build.Label(l.local("stored"))
}
