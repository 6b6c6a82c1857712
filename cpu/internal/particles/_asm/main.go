// This program writes the vector kernel of particles. Run it with go generate.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	rounds = 10
	// blocks is the number of Philox blocks in a vector, and chains the vectors in flight, which
	// hide the latency of the multiplier.
	blocks = 4
	chains = 3
)

func main() {
	build.TEXT("philoxAVX2", build.NOSPLIT, "func(constants *[24]uint64, words *uint64, groups int)")
	build.Doc("philoxAVX2 is philoxEach for groups of 12 words. The constants are the two multipliers,",
		"the last two words of the counter, and the two keys of each round.")
	build.Pragma("noescape")
	constants := operand.Mem{Base: build.Load(build.Param("constants"), build.GP64())}
	words := operand.Mem{Base: build.Load(build.Param("words"), build.GP64())}
	groups := build.Load(build.Param("groups"), build.GP64())
	constant := func(i int) reg.VecVirtual {
		vector := build.YMM()
		build.VPBROADCASTQ(constants.Offset(8*i), vector)
		return vector
	}

	// A word of the state is the low half of a 64-bit element. The multiplier ignores the high half.
	build.Label("group")
	var c [chains][4]reg.VecVirtual
	for i := range c {
		c[i] = [4]reg.VecVirtual{build.YMM(), build.YMM(), constant(2), constant(3)}
		build.VMOVDQU(words.Offset(8*blocks*i), c[i][0])
		build.VPSRLQ(operand.Imm(32), c[i][0], c[i][1])
	}
	for round := range rounds {
		// Words 0 and 2 become the products, and words 3 and 1 take in their high halves.
		for half, into := range [2]int{3, 1} {
			multiplier, key := constant(half), constant(4+2*round+1-half)
			for i := range c {
				high := build.YMM()
				build.VPMULUDQ(multiplier, c[i][2*half], c[i][2*half])
				build.VPSRLQ(operand.Imm(32), c[i][2*half], high)
				build.VPXOR(key, c[i][into], c[i][into])
				build.VPXOR(high, c[i][into], c[i][into])
			}
		}
		for i := range c {
			c[i] = [4]reg.VecVirtual{c[i][1], c[i][2], c[i][3], c[i][0]}
		}
	}
	for i := range c {
		build.VPSLLQ(operand.Imm(32), c[i][1], c[i][1])
		build.VPBLENDD(operand.Imm(0xaa), c[i][1], c[i][0], c[i][0])
		build.VMOVDQU(c[i][0], words.Offset(8*blocks*i))
	}
	build.ADDQ(operand.Imm(8*blocks*chains), words.Base)
	build.DECQ(groups)
	build.JNZ(operand.LabelRef("group"))
	build.VZEROUPPER()
	build.RET()
	build.Generate()
}
