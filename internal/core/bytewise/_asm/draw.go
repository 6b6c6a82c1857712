package main

import (
	"math/big"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// copies is the number of generators in flight: two vectors hide the latency of the multiplier.
const copies = 8

// jump returns the multiplier and the increment of so many steps of PCG-DXSM.
func jump(steps int) (multiplier, increment *big.Int) {
	m, _ := new(big.Int).SetString("2360ed051fc65da44385df649fccf645", 16)
	c, _ := new(big.Int).SetString("5851f42d4c957f2d14057b7ef767814f", 16)
	multiplier, increment = big.NewInt(1), big.NewInt(0)
	for range steps {
		multiplier.Mul(multiplier, m)
		increment.Add(increment.Mul(increment, m), c)
	}
	return multiplier, increment
}

// limb returns a constant of some bits of a number, from bit first on.
func limb(name string, number *big.Int, first, bits uint) operand.Mem {
	mask := new(big.Int).SetUint64(1<<bits - 1)
	return constant(name, mask.And(mask, new(big.Int).Rsh(number, first)).Uint64())
}

// drawing writes, for each copy of the generator,
//
//	state = state*multiplier + increment
//	mixed := (high ^ high>>32) * mixer
//	draw = (mixed ^ mixed>>48) * (low | 1)
//
// AVX2 multiplies the low 32 bits of two words and ignores the rest. So the state is four such limbs, lowest first.
func drawing() {
	multiplier, increment := jump(copies)
	var m [4]operand.Mem
	for i, name := range []string{"multiplier0", "multiplier1", "multiplier2", "multiplier3"} {
		m[i] = limb(name, multiplier, 32*uint(i), 32)
	}
	c0, c1, cHigh := limb("increment0", increment, 0, 32), limb("increment1", increment, 32, 32), limb("incrementHigh", increment, 64, 64)
	mixer0, mixer1 := constant("mixer0", 0xe4dd58b5), constant("mixer1", 0xda942042)
	lowHalf, one := constant("lowHalf", 0xffffffff), constant("one", 1)

	function("drawAVX2", "func(dst *byte, turns int, highs, lows *[8]uint64)",
		"drawAVX2 moves eight states on by eight draws in each turn, and stores the draws at which they arrive.")
	dst, turns, highs, lows := pointer("dst"), number("turns"), pointer("highs"), pointer("lows")
	var states [copies / 4]four
	for i := range states {
		low, high := load(lows.Offset(i*vectorBytes)), load(highs.Offset(i*vectorBytes))
		states[i] = four{low, down(low, 32), high, down(high, 32)}
	}
	build.Label("turn")
	for i, s := range states {
		cross := up(sum(times(s[0], m[3]), times(s[1], m[2]), times(s[2], m[1]), times(s[3], m[0])), 32)
		high := sum(cross, cHigh, times(s[0], m[2]), times(s[1], m[1]), times(s[2], m[0]))
		middle := sum(times(s[0], m[1]), c1)
		build.VPADDQ(c0, times(s[0], m[0]), s[0])
		middle = sum(middle, down(s[0], 32))
		build.VPADDQ(apply(build.VPAND, lowHalf, middle), times(s[1], m[0]), s[1])
		build.VPADDQ(down(s[1], 32), sum(high, down(middle, 32)), s[2])
		build.VPSRLQ(operand.Imm(32), s[2], s[3])

		mixed := product(apply(build.VPXOR, s[2], s[3]), s[3], mixer0, mixer1)
		mixed = apply(build.VPXOR, mixed, down(mixed, 48))
		build.VMOVDQU(product(mixed, down(mixed, 32), apply(build.VPOR, one, s[0]), s[1]), dst.Offset(i*vectorBytes))
	}
	build.ADDQ(operand.Imm(8*copies), dst.Base)
	repeat("turn", turns)
	for i, s := range states {
		build.VMOVDQU(s[2], highs.Offset(i*vectorBytes))
		build.VMOVDQU(apply(build.VPOR, up(s[1], 32), apply(build.VPAND, lowHalf, s[0])), lows.Offset(i*vectorBytes))
	}
	finish()
}

func times(a reg.VecVirtual, b operand.Op) reg.VecVirtual {
	return apply(variadic(build.VPMULUDQ), b, a)
}

func sum(total reg.VecVirtual, terms ...operand.Op) reg.VecVirtual {
	for _, term := range terms {
		total = apply(variadic(build.VPADDQ), term, total)
	}
	return total
}

// product returns the low 64 bits of the product of two numbers of two limbs.
func product(a0, a1 reg.VecVirtual, b0, b1 operand.Op) reg.VecVirtual {
	return sum(up(sum(times(a0, b1), times(a1, b0)), 32), times(a0, b0))
}
