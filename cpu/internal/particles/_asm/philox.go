package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// philoxBlocks is four Philox blocks. A word is the low half of a 64-bit element, and the
// multiplier ignores the high half.
type philoxBlocks [4]vector

// philoxConstants is the address of what the function of that name returns.
type philoxConstants operand.Mem

func (p philoxConstants) load(i int) vector {
	return op(build.VPBROADCASTQ, operand.Mem(p).Offset(8*i))
}

// counters returns the counters that begin with two words and end in the step.
func (p philoxConstants) counters(first, second vector) philoxBlocks {
	return philoxBlocks{first, second, p.load(2), p.load(3)}
}

// rounds turns counters into random words. Several vectors at once hide the latency of the multiplier.
func (p philoxConstants) rounds(c []philoxBlocks) {
	for round := range 10 {
		// Words 0 and 2 become the products, and words 3 and 1 take in their high halves.
		for half, into := range [2]int{3, 1} {
			multiplier, key := p.load(half), p.load(4+2*round+1-half)
			for i := range c {
				c[i][2*half] = op(build.VPMULUDQ, multiplier, c[i][2*half])
				high := op(build.VPSRLQ, imm(32), c[i][2*half])
				c[i][into] = xor(xor(c[i][into], key), high)
			}
		}
		for i := range c {
			c[i] = philoxBlocks{c[i][1], c[i][2], c[i][3], c[i][0]}
		}
	}
}

func philoxEach() {
	const chains = 3
	function("philoxAVX2", "func(constants *[24]uint64, words *uint64, groups int)",
		"is philoxEach for groups of 12 words. The constants are from philoxConstants.")
	constants := philoxConstants{Base: load(build.Param("constants"))}
	words := operand.Mem{Base: load(build.Param("words"))}
	groups := load(build.Param("groups"))

	build.Label("group")
	c := make([]philoxBlocks, chains)
	for i := range c {
		first := loadVector(words.Offset(vectorBytes * i))
		c[i] = constants.counters(first, op(build.VPSRLQ, imm(32), first))
	}
	constants.rounds(c)
	for i := range c {
		build.VMOVDQU(interleave(c[i][0], c[i][1]), words.Offset(vectorBytes*i))
	}
	build.ADDQ(imm(vectorBytes*chains), words.Base)
	build.DECQ(groups)
	build.JNZ(operand.LabelRef("group"))
	leave()
}
