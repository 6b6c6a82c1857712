package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const cacheLine = 64

// loopNest emits the loops that take a kernel over its operands' rows, a vector at a time.
type loopNest struct {
	target
	operands gotypes.Component
	dim      int
	labels   int
	// at is the present offset from a plane's first prey value, for each field. The body works on
	// the vector that lies ahead bytes further on.
	at                                 [2]reg.Register
	ahead                              int
	centre, south, north, below, above reg.Register
	out                                [2]reg.Register
	rowStart, last                     operand.Mem
	previous, present, next            pair
}

func kernel(t target, name, twin string) *loopNest {
	function(t.name(name), "func(o *operands)", "equals "+twin+".")
	return &loopNest{target: t, operands: build.Dereference(build.Param("o")), rowStart: build.AllocLocal(8), last: build.AllocLocal(8)}
}

func (l *loopNest) field(name string) operand.Mem { return address(l.operands.Field(name)) }

// plane returns the address of an offset in the scratch.
func (l *loopNest) plane(name string) reg.Register {
	pointer := load(l.operands.Field("scratch").Base())
	build.ADDQ(l.field(name), pointer)
	return pointer
}

// in returns the present vectors of a plane.
func (l *loopNest) in(plane reg.Register) pair { return l.beside(plane, 0) }

func (l *loopNest) beside(plane reg.Register, bytes int) (p pair) {
	for field, at := range l.at {
		p[field] = operand.Mem{Base: plane, Index: at, Scale: 1, Disp: l.ahead + bytes}
	}
	return p
}

func (l *loopNest) results() pair { return pair{l.in(l.out[0])[0], l.in(l.out[1])[0]} }

func (l *loopNest) newLabel(name string) string {
	l.labels++
	return fmt.Sprint(name, l.labels)
}

// choose emits two branches, which must both return. The first is taken if a word has a value.
func (l *loopNest) choose(name string, word operand.Mem, value int, equal, unequal func()) {
	other := l.newLabel(name)
	build.CMPQ(word, operand.U8(value))
	build.JNE(label(other))
	equal()
	build.Label(other)
	unequal()
}

// eachDim calls emit for each dimension from lowest up, and emits the choice among them.
func (l *loopNest) eachDim(lowest int, emit func()) {
	l.dim = lowest
	if lowest == 3 {
		emit()
		return
	}
	l.choose(fmt.Sprintf("above%dD_", lowest), l.field("dim"), lowest, emit, func() { l.eachDim(lowest+1, emit) })
}

// finalLoops stores results that may be a step's last, and can then bypass the cache. Such stores
// are slow unless those of one cache line follow each other.
func (l *loopNest) finalLoops(compute func() pair) {
	cached := func() { l.loops(1, func() { storePair(compute(), l.results()) }) }
	if l.dim == 0 {
		cached()
		return
	}
	bypass := l.newLabel("nonTemporal")
	build.CMPB(l.field("nonTemporal"), operand.U8(0))
	build.JNE(label(bypass))
	cached()
	build.Label(bypass)
	l.loops(cacheLine/l.vector, func() {
		var values, places []pair
		for l.ahead = 0; l.ahead < cacheLine; l.ahead += l.vector {
			values, places = append(values, compute()), append(places, l.results())
		}
		l.ahead = 0
		for field := range l.out {
			for i := range values {
				build.VMOVNTPS(values[i][field], places[i][field])
			}
		}
	})
}

// loops emits the loops around a body that does some vectors, and the return.
func (l *loopNest) loops(vectors int, body func()) {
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
	prefetch, at, stride := load(l.operands.Field("prefetch")), l.at[0], operand.U8(vectors*l.vector)
	row, seek, next, done := l.newLabel("row"), l.newLabel("seek"), l.newLabel("next"), l.newLabel("done")
	build.XORQ(at, at)

	build.Label(row)
	build.MOVQ(at, l.rowStart)
	end := clone(at)
	build.ADDQ(l.field("width"), end)
	build.CMPQ(end, l.field("span"))
	build.CMOVQGT(l.field("span"), end)
	build.SUBQ(stride, end)
	build.MOVQ(end, l.last)
	build.Label(seek)
	build.MOVQ(l.field("fieldPitch"), l.at[1])
	build.ADDQ(at, l.at[1])

	l.innerLoop(next, body)
	build.PREFETCHT0(l.in(prefetch)[0])
	build.ADDQ(stride, at)
	build.ADDQ(stride, l.at[1])
	build.CMPQ(at, l.last)
	build.JLE(label(next))

	build.Comment("Go back over a ragged end.")
	build.SUBQ(stride, at)
	build.CMPQ(at, l.last)
	build.MOVQ(l.last, at)
	build.JNE(label(seek))
	build.PREFETCHT0(l.beside(prefetch, vectors*l.vector)[0]) // A row with its halo touches one more line.

	for _, pointer := range []struct {
		register reg.Register
		pitch    string
	}{{l.out[0], "outPitch"}, {l.out[1], "outPitch"}, {prefetch, "prefetchPitch"}} {
		build.ADDQ(l.field(pointer.pitch), pointer.register)
		build.SUBQ(l.field("pitch"), pointer.register)
	}
	build.ADDQ(stride, at)
	build.CMPQ(at, l.field("span"))
	build.MOVQ(l.rowStart, at)
	build.JGE(label(done))
	build.ADDQ(l.field("pitch"), at)
	build.JMP(label(row))
	build.Label(done)
	build.VZEROUPPER()
	build.RET()
}

// shiftsRegisters reports whether the centre's vectors stay in registers from one iteration to the
// next. With AVX-512 every unaligned load crosses a cache line, so shifting registers is faster.
func (l *loopNest) shiftsRegisters() bool { return l.vector == cacheLine && l.dim > 0 }

// innerLoop emits the head of the inner loop and its body.
func (l *loopNest) innerLoop(head string, body func()) {
	if !l.shiftsRegisters() {
		build.Label(head)
		body()
		return
	}
	l.previous, l.present = l.inRegisters(l.beside(l.centre, -l.vector)), l.inRegisters(l.in(l.centre))
	build.Label(head)
	l.next = l.inRegisters(l.beside(l.centre, l.vector))
	body()
	for field := range l.next {
		build.VMOVAPS(l.present[field], l.previous[field])
		build.VMOVAPS(l.next[field], l.present[field])
	}
}

// values returns the vectors at the centre, in registers that must not be overwritten.
func (l *loopNest) values() pair {
	if l.shiftsRegisters() {
		return l.present
	}
	return l.inRegisters(l.in(l.centre))
}

func (l *loopNest) alongX() (west, east pair) {
	if !l.shiftsRegisters() {
		return l.beside(l.centre, -l.size), l.beside(l.centre, l.size)
	}
	shift := l.pick(build.VALIGND, build.VALIGNQ)
	for field := range west {
		west[field], east[field] = l.register(), l.register()
		shift(operand.U8(l.vector/l.size-1), l.previous[field], l.present[field], west[field])
		shift(operand.U8(1), l.present[field], l.next[field], east[field])
	}
	return west, east
}

// neighbours returns the sums over the neighbours. Those along x are added by first.
func (l *loopNest) neighbours(first func(a, b operand.Op) operand.Op) pair {
	west, east := l.alongX()
	sums := each(first, west, east)
	if l.dim == 3 {
		sums = each(l.add, sums, each(l.add, l.in(l.south), l.in(l.north)))
	}
	if l.dim >= 2 {
		sums = each(l.add, sums, each(l.add, l.in(l.below), l.in(l.above)))
	}
	return sums
}
