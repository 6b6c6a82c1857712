package rhs

import (
	"math"

	"github.com/lotka-sim/lotka/internal/core/model"
)

// GLSL has none of these functions for doubles, and only rough ones for floats. Each brings its argument into a short
// range, and sums Taylor's series there until the rest is below a rounding. They err by a few of those.

// pick returns what suits the precision.
func (b *builder) pick(single, double int) int {
	if b.precision == 32 {
		return single
	}
	return double
}

// series returns the sum of coefficient(k)·x^k over so many terms. The even and the odd ones make two chains of
// operations, which a processor overlaps.
func (b *builder) series(x Value, terms int, coefficient func(k int) float64) Value {
	square := b.mul(x, x)
	var sums [2]Value
	for k := terms - 1; k >= 0; k-- {
		term := b.constant(coefficient(k))
		if k+2 < terms {
			term = b.add(term, b.mul(sums[k%2], square))
		}
		sums[k%2] = term
	}
	return b.add(sums[0], b.mul(sums[1], x))
}

func factorial(n int) float64 { return math.Round(math.Gamma(float64(n + 1))) }

func (b *builder) nearest(x Value) Value { return b.do(Floor, b.add(x, b.constant(0.5))) }

// clamp passes on a NaN.
func (b *builder) clamp(x Value, limit float64) Value {
	return b.do(Max, b.constant(-limit), b.do(Min, b.constant(limit), x))
}

// lessMultiple returns x − k·(unit + rest), by Cody and Waite's method: the unit is cut into parts, all but the last so
// short that their products with k are exact.
func (b *builder) lessMultiple(x, k Value, unit, rest float64, parts int) Value {
	for range parts - 1 {
		mantissa, exponent := math.Frexp(unit)
		bits := b.pick(8, 26)
		head := math.Ldexp(math.Trunc(math.Ldexp(mantissa, bits)), exponent-bits)
		x, unit = b.sub(x, b.mul(k, b.constant(head))), unit-head
	}
	return b.sub(x, b.mul(k, b.constant(unit+rest)))
}

// exponential returns k and q with e^x = 2^k·(1 + q).
func (b *builder) exponential(x Value) (k, q Value) {
	const restOfLn2 = 2.3190468138462996e-17
	k = b.nearest(b.mul(x, b.constant(math.Log2E)))
	r := b.lessMultiple(x, k, math.Ln2, restOfLn2, 2)
	return k, b.mul(r, b.series(r, b.pick(7, 13), func(k int) float64 { return 1 / factorial(k+1) }))
}

// exp scales in two halves, so that it overflows and underflows where it should.
func (b *builder) exp(x Value) Value {
	k, q := b.exponential(b.clamp(x, float64(b.pick(105, 750))))
	half := b.do(Floor, b.mul(k, b.constant(0.5)))
	return b.mul(b.mul(b.add(b.constant(1), q), b.do(PowerOfTwo, half)), b.do(PowerOfTwo, b.sub(k, half)))
}

// tanh is m/(m + 2) with m = e^2x − 1, which keeps its digits near 0.
func (b *builder) tanh(x Value) Value {
	k, q := b.exponential(b.clamp(b.add(x, x), 40))
	power := b.do(PowerOfTwo, k)
	m := b.add(b.mul(power, q), b.sub(power, b.constant(1)))
	return b.do(Divide, m, b.add(m, b.constant(2)))
}

// log takes log m = 2·artanh((m − 1)/(m + 1)) of a mantissa within a factor √2 of 1. A denormal number counts as 0.
func (b *builder) log(x Value) Value {
	one, mantissa := b.constant(1), b.do(Mantissa, x)
	halves := b.when(b.constant(math.Sqrt2), Less, mantissa, one, b.constant(0))
	m := b.mul(mantissa, b.sub(one, b.mul(halves, b.constant(0.5))))
	s := b.do(Divide, b.sub(m, one), b.add(m, one))
	ofMantissa := b.mul(s, b.series(b.mul(s, s), b.pick(5, 10), func(k int) float64 { return 2 / float64(2*k+1) }))
	normal := b.add(b.mul(b.add(b.do(Exponent, x), halves), b.constant(math.Ln2)), ofMantissa)

	smallest, infinity := b.constant(model.SmallestNormal(b.precision)), b.constant(math.Inf(1))
	ofOthers := b.when(b.do(Abs, x), Less, smallest, b.constant(math.Inf(-1)), b.constant(math.NaN()))
	return b.when(smallest, LessOrEqual, x, b.when(x, Less, infinity, normal, x), ofOthers)
}

func (b *builder) sin(x Value) Value {
	k := b.nearest(b.mul(x, b.constant(1/math.Pi)))
	return b.mul(b.alternating(k), b.sinBeyond(x, k))
}

func (b *builder) cos(x Value) Value {
	k := b.do(Floor, b.mul(x, b.constant(1/math.Pi)))
	return b.mul(b.do(Negate, b.alternating(k)), b.sinBeyond(x, b.add(k, b.constant(0.5))))
}

// sinBeyond returns sin(x − kπ), for a kπ within π/2 of x. Beyond 2^15 half turns (2^26 in 64 bits) it errs as if x
// had been rounded once more.
func (b *builder) sinBeyond(x, k Value) Value {
	const restOfPi = 1.2246467991473532e-16
	r := b.clamp(b.lessMultiple(x, k, math.Pi, restOfPi, b.pick(4, 3)), 2)
	return b.mul(r, b.series(b.mul(r, r), b.pick(7, 11), func(k int) float64 { return float64(1-k%2*2) / factorial(2*k+1) }))
}

// alternating returns (−1)^k for a whole number.
func (b *builder) alternating(k Value) Value {
	half := b.mul(k, b.constant(0.5))
	return b.sub(b.constant(1), b.mul(b.constant(4), b.sub(half, b.do(Floor, half))))
}

// mod errs by a rounding of x. It stays in its range even where that is more than y, or a quotient has been rounded past
// a whole number.
func (b *builder) mod(x, y Value) Value {
	rest := x
	for range 2 {
		rest = b.sub(rest, b.mul(y, b.do(Floor, b.do(Divide, rest, y))))
	}
	rest = b.when(b.do(Abs, y), LessOrEqual, b.do(Abs, rest), b.sub(rest, y), rest)
	return b.when(b.mul(rest, y), Less, b.constant(0), b.add(rest, y), rest)
}

// wholePower takes an exponent from 1 up.
func (b *builder) wholePower(x Value, exponent int) Value {
	if exponent == 1 {
		return x
	}
	power := b.wholePower(b.mul(x, x), exponent/2)
	if exponent%2 == 1 {
		return b.mul(power, x)
	}
	return power
}

// power takes any exponent. Its error grows with the logarithm of the result.
func (b *builder) power(x, y Value) Value {
	zero, size := b.constant(0), b.exp(b.mul(y, b.log(b.do(Abs, x))))
	ofNegative := b.when(b.do(Floor, y), Equal, y, b.mul(size, b.alternating(y)), b.constant(math.NaN()))
	return b.when(y, Equal, zero, b.constant(1), b.when(x, Less, zero, ofNegative, size))
}
