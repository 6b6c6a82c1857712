package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These repeat the layout in package particles. A site with crowdedSite particles may not fit its cells.
const (
	tileCellBits   = 7
	tileSlotBits   = 6
	predatorCell   = 1 << tileSlotBits
	tileRows       = 8
	crowdedSite    = 0xff
	crowdedLanding = 3
	rowBits        = 3
	outside        = 0xff
)

// These repeat the layout of WashenbergerRates, in words. It begins with AllEscape.
const (
	birthOrDeathWord = 256
	rateWords        = 259
)

// laneLoop is one of Washenberger's kernels: a loop over the lanes.
type laneLoop struct {
	constantPool
	lanes gotypes.Component
	lane  reg.GPVirtual
}

func newLaneLoop(pool constantPool, name, signature, doc string) laneLoop {
	function(name, signature, doc)
	return laneLoop{pool, build.Dereference(build.Param("l")), build.GP64()}
}

func cleared() reg.GPVirtual {
	r := build.GP64()
	build.XORL(r.As32(), r.As32())
	return r
}

// loop repeats a body from the present lane up to the count, and at least once.
func (l laneLoop) loop(name string, stride int, body func()) {
	build.Label(name)
	body()
	build.ADDQ(imm(stride), l.lane)
	build.CMPQ(l.lane, l.field("count"))
	build.JLT(operand.LabelRef(name))
}

// pass repeats a body over all lanes. A kernel is several short passes, because a
// processor overlaps the rounds of a loop only if each is a short chain of instructions.
func (l laneLoop) pass(name string, stride int, body func()) {
	build.XORL(l.lane.As32(), l.lane.As32())
	l.loop(name, stride, body)
}

func (l laneLoop) component(name string, indices ...int) gotypes.Component {
	c := l.lanes.Field(name)
	for _, i := range indices {
		c = c.Index(i)
	}
	return c
}

// field returns the address of a number in the struct.
func (l laneLoop) field(name string, indices ...int) operand.Mem {
	return address(l.component(name, indices...))
}

// at returns the address of the present lane in some laneWords.
func (l laneLoop) at(name string, indices ...int) operand.Mem {
	return address(l.component(name, indices...).Index(0)).Idx(l.lane, 4)
}

func (l laneLoop) get(name string, indices ...int) vector { return loadVector(l.at(name, indices...)) }

func (l laneLoop) put(v vector, name string, indices ...int) {
	build.VMOVDQU(v, l.at(name, indices...))
}

// word loads a word, and extends it to 64 bits.
func word(from operand.Mem) reg.GPVirtual {
	r := build.GP64()
	build.MOVL(from, r.As32())
	return r
}

// stream is random.Stream.
type stream [4]vector

func (l laneLoop) getStream() (s stream) {
	for i := range s {
		s[i] = l.get("stream", i)
	}
	return s
}

func (l laneLoop) putStream(s stream) {
	for i := range s {
		l.put(s[i], "stream", i)
	}
}

// particles returns the number in each lane's tile.
func (l laneLoop) particles() vector { return right(l.get("sums", 3), 16) }

// next is random.Stream.Next.
func (l laneLoop) next(s *stream) vector {
	a, b, c, counter := s[0], s[1], s[2], s[3]
	word := add(add(a, b), counter)
	*s = stream{xor(b, right(b, 9)), add(c, left(c, 3)), add(or(left(c, 21), right(c, 11)), word), add(counter, l.each(1))}
	return word
}
