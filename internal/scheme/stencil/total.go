package stencil

import (
	"math"
	"math/big"
	"slices"
)

const (
	digitBits = 32
	// lowestBit is the exponent of the first digit's unit, below that of any float64.
	lowestBit = -1120
	// digits reach beyond the largest float64 times the most sites.
	digits = 72
)

// Total is a sum of floats without any rounding, so their order cannot matter. It is a long
// accumulator: a fixed-point number in signed digits of 32 bits, each in a word that has room for
// 2^30 more before it must carry.
type Total struct {
	// The last word counts the terms that were NaN or infinite.
	words [digits + 1]uint64
	terms int
}

// AddScaled adds or subtracts magnitude·2^exponent.
func (t *Total) AddScaled(magnitude uint64, exponent int, negative bool) {
	at, shift := (exponent-lowestBit)/digitBits, (exponent-lowestBit)%digitBits
	low := magnitude << shift
	for i, digit := range [...]uint64{low & math.MaxUint32, low >> digitBits, magnitude >> (64 - shift)} {
		if negative {
			digit = -digit
		}
		t.words[at+i] += digit
	}
	if t.terms++; t.terms == 1<<30 {
		t.carry()
	}
}

// Add adds a value.
func (t *Total) Add(value float64) {
	bits := math.Float64bits(value)
	exponent, fraction := int(bits>>52&0x7ff), bits&(1<<52-1)
	if exponent == 0x7ff {
		t.AddNotFinite()
		return
	}
	t.AddScaled(fraction|uint64(min(exponent, 1))<<52, max(exponent, 1)-1075, value < 0)
}

// AddNotFinite adds a NaN or an infinity.
func (t *Total) AddNotFinite() { t.words[digits]++ }

// Merge adds another total.
func (t *Total) Merge(other *Total) {
	other.carry()
	for i, word := range other.words {
		t.words[i] += word
	}
	t.carry()
}

// carry leaves every digit but the highest, which keeps the sign, in [0, 2^32).
func (t *Total) carry() {
	for i := range digits - 1 {
		t.words[i+1] += uint64(int64(t.words[i]) >> digitBits)
		t.words[i] &= math.MaxUint32
	}
	t.terms = 0
}

// Mean returns the float64 nearest to the total over count, or NaN if a term was not finite.
func (t *Total) Mean(count int) float64 {
	if t.words[digits] != 0 {
		return math.NaN()
	}
	var sum, digit big.Int
	for _, word := range slices.Backward(t.words[:digits]) {
		sum.Add(sum.Lsh(&sum, digitBits), digit.SetInt64(int64(word)))
	}
	exact := new(big.Float).SetInt(&sum)
	exact.SetMantExp(exact, lowestBit)
	mean, _ := new(big.Float).SetPrec(53).Quo(exact, big.NewFloat(float64(count))).Float64()
	return mean
}
