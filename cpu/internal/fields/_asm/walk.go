package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// walk emits the loops that take a kernel over its operands' rows, a vector at a time.
type walk struct {
	target
	operands gotypes.Component
	dim      int
	// at is the present offset from a plane's first prey value, for each field.
	at                                 [2]reg.Register
	centre, south, north, below, above reg.Register
	out                                [2]reg.Register
	previous, present, next            [2]reg.VecVirtual
	// zero is multiplied by every result, so it turns NaN if one of them is not finite.
	zero reg.VecVirtual
}

func kernel(t target, name, twin string) *walk {
	function(t.name(name), "func(o *operands) bool", "equals "+twin+".")
	return &walk{target: t, operands: build.Dereference(build.Param("o")), zero: t.constant(0)}
}

func (w *walk) field(name string) operand.Mem { return address(w.operands.Field(name)) }

// plane returns the address of an offset in the window.
func (w *walk) plane(name string) reg.Register {
	pointer := load(w.operands.Field("window").Base())
	build.ADDQ(w.field(name), pointer)
	return pointer
}

func (w *walk) in(plane reg.Register, field int) operand.Mem {
	return operand.Mem{Base: plane, Index: w.at[field], Scale: 1}
}

// eachDim emits the loops once for each dimension from lowest up, and the choice among them.
func (w *walk) eachDim(lowest int, body func()) {
	for w.dim = 3; w.dim >= lowest; w.dim-- {
		if w.dim > lowest {
			build.CMPQ(w.field("dim"), operand.U8(w.dim))
			build.JNE(label(w.local("not")))
		}
		w.loops(body)
		w.returnNoNaN(w.zero)
		if w.dim > lowest {
			build.Label(w.local("not"))
		}
	}
}

func (w *walk) local(name string) string { return fmt.Sprintf("%s%dD", name, w.dim) }

func (w *walk) loops(body func()) {
	w.centre = w.plane("centre")
	if w.dim >= 2 {
		w.below, w.above = w.plane("below"), w.plane("above")
	}
	if w.dim == 3 {
		w.south, w.north = clone(w.centre), clone(w.centre)
		build.SUBQ(w.field("pitch"), w.south)
		build.ADDQ(w.field("pitch"), w.north)
	}
	w.out = [2]reg.Register{load(w.operands.Field("prey").Base()), load(w.operands.Field("predators").Base())}
	w.at = [2]reg.Register{build.GP64(), build.GP64()}
	ahead, at, vector := load(w.operands.Field("ahead")), w.at[0], operand.U8(w.vector)
	rowStart, last := build.AllocLocal(8), build.AllocLocal(8)
	build.XORQ(at, at)

	build.Label(w.local("row"))
	build.MOVQ(at, rowStart)
	end := clone(at)
	build.ADDQ(w.field("width"), end)
	build.CMPQ(end, w.field("span"))
	build.CMOVQGT(w.field("span"), end)
	build.SUBQ(vector, end)
	build.MOVQ(end, last)
	build.Label(w.local("seek"))
	build.MOVQ(w.field("field"), w.at[1])
	build.ADDQ(at, w.at[1])

	w.vectors(body)
	build.PREFETCHT1(w.in(ahead, 0))
	build.ADDQ(vector, at)
	build.ADDQ(vector, w.at[1])
	build.CMPQ(at, last)
	build.JLE(label(w.local("vector")))

	build.Comment("Go back over a ragged end.")
	build.SUBQ(vector, at)
	build.CMPQ(at, last)
	build.MOVQ(last, at)
	build.JNE(label(w.local("seek")))

	for _, pointer := range []struct {
		register reg.Register
		pitch    string
	}{{w.out[0], "outPitch"}, {w.out[1], "outPitch"}, {ahead, "aheadPitch"}} {
		build.ADDQ(w.field(pointer.pitch), pointer.register)
		build.SUBQ(w.field("pitch"), pointer.register)
	}
	build.MOVQ(rowStart, at)
	build.ADDQ(w.field("pitch"), at)
	build.CMPQ(at, w.field("span"))
	build.JLT(label(w.local("row")))
}

// slides reports whether the centre's vectors stay in registers from one turn to the next. With
// AVX-512 every unaligned load crosses a cache line, so shifting registers is faster.
func (w *walk) slides() bool { return w.vector == 64 && w.dim > 0 }

// value returns a field's vector at the centre.
func (w *walk) value(field int) reg.VecVirtual {
	if w.slides() {
		return w.present[field]
	}
	return w.load(w.in(w.centre, field))
}

func (w *walk) alongX(field int) (reg.VecVirtual, operand.Op) {
	if !w.slides() {
		centre := w.in(w.centre, field)
		return w.load(centre.Offset(-w.size)), centre.Offset(w.size)
	}
	west, east, shift := w.register(), w.register(), w.pick(build.VALIGND, build.VALIGNQ)
	shift(operand.U8(w.vector/w.size-1), w.previous[field], w.present[field], west)
	shift(operand.U8(1), w.present[field], w.next[field], east)
	return west, east
}

// vectors emits the head of the inner loop and its body.
func (w *walk) vectors(body func()) {
	both := func(offset int) [2]reg.VecVirtual {
		return [2]reg.VecVirtual{w.load(w.in(w.centre, 0).Offset(offset)), w.load(w.in(w.centre, 1).Offset(offset))}
	}
	if !w.slides() {
		build.Label(w.local("vector"))
		body()
		return
	}
	w.previous, w.present = both(-w.vector), both(0)
	build.Label(w.local("vector"))
	w.next = both(w.vector)
	body()
	for field := range w.next {
		build.VMOVAPS(w.present[field], w.previous[field])
		build.VMOVAPS(w.next[field], w.present[field])
	}
}

// neighbours returns the sum over a field's neighbours. Adding a pair is left to the caller.
func (w *walk) neighbours(field int, add func(a reg.VecVirtual, b operand.Op) reg.VecVirtual) reg.VecVirtual {
	sum := add(w.alongX(field))
	if w.dim == 3 {
		sum = w.add(sum, add(w.load(w.in(w.south, field)), w.in(w.north, field)))
	}
	if w.dim >= 2 {
		sum = w.add(sum, add(w.load(w.in(w.below, field)), w.in(w.above, field)))
	}
	return sum
}

func (w *walk) store(results [2]reg.VecVirtual) {
	for field, result := range results {
		build.VMOVUPS(result, w.in(w.out[field], 0))
	}
}

// finish stores results that may be a step's last: it checks them, and can bypass the cache.
func (w *walk) finish(results [2]reg.VecVirtual) {
	for _, result := range results {
		w.pick(build.VMULPS, build.VMULPD)(result, w.zero, w.zero)
	}
	build.CMPB(w.field("stream"), operand.U8(0))
	build.JEQ(label(w.local("cached")))
	for field, result := range results {
		build.VMOVNTPS(result, w.in(w.out[field], 0))
	}
	build.JMP(label(w.local("stored")))
	build.Label(w.local("cached"))
	w.store(results)
	build.Label(w.local("stored"))
}
