package checkerboard

import (
	"math"

	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// Each lane compares the leading digits of a probability with random bits of its own. The lanes
// that are still undecided then share one number in a word for the rest.
const fewestDigits, mostDigits = 9, 14

// digitsFor returns the number of leading digits at which sharing the rest adds under 0.2% to the
// variance of the number of events with this probability.
func digitsFor(probability float64) int {
	const otherLanes, allowed = 31, 0.002
	digits := fewestDigits
	for probability > 0 && digits < mostDigits && math.Ldexp(otherLanes/4.0, -2*digits) > allowed*probability {
		digits++
	}
	return digits
}

// threshold is a probability, as its leading binary digits and the rest. The rest of 1 is 2^restBits.
type threshold struct{ leading, rest uint32 }

func newThreshold(probability float64, digits, restBits int) threshold {
	scaled := uint64(math.Round(math.Ldexp(min(probability, 1), digits+restBits)))
	leading := min(scaled>>restBits, 1<<digits-1)
	return threshold{uint32(leading), uint32(scaled - leading<<restBits)}
}

// uniform is a random number in [0, 1) in each lane, with its least digit first.
type uniform struct {
	digits []word
	rest   word
}

const uniformRestBits = 30

// drawUniform takes the rest and the least digits from drawRare.
func drawUniform(b *circuit.Builder, digits int, drawRare func() word) uniform {
	const rareDigits = 3
	u := uniform{rest: b.Shr(drawRare(), 32-uniformRestBits)}
	for range rareDigits {
		u.digits = append(u.digits, drawRare())
	}
	for range digits - rareDigits {
		u.digits = append(u.digits, b.Draw())
	}
	return u
}

// below returns the lanes whose number is less than a probability.
func (u uniform) below(b *circuit.Builder, probability float64) word {
	t := newThreshold(probability, len(u.digits), uniformRestBits)
	less := circuit.Fill(t.rest != 0)
	if t.rest != 0 && t.rest != 1<<uniformRestBits {
		less = b.Sign(b.Sub(u.rest, b.Const(t.rest)))
	}
	for i, digit := range u.digits {
		if t.leading>>i&1 != 0 {
			less = b.Or(less, digit)
		} else {
			less = b.And(less, digit)
		}
	}
	return less
}

// appendThreshold spells a probability for belowParams: the rest, and then a word of zeros or ones for each digit.
func appendThreshold(params []uint32, probability float64, digits int) []uint32 {
	t := newThreshold(probability, digits, uniformRestBits)
	params = append(params, t.rest)
	for i := range digits {
		params = append(params, -(t.leading >> i & 1))
	}
	return params
}

// belowParams is below for a probability that lies in the parameters from first on.
func (u uniform) belowParams(b *circuit.Builder, first int) word {
	less := b.Sign(b.Sub(u.rest, b.Param(first)))
	for i, digit := range u.digits {
		less = b.Mux(b.Xor(less, digit), b.Param(first+1+i), less)
	}
	return less
}

// fractions holds events whose probability is no power of two. The two thirds exclude each other,
// and twoFifths is independent of them.
type fractions struct {
	third     [2]word
	twoFifths word
}

// leftover holds random words that are as good as new in the lanes that have left them unread.
type leftover struct {
	words  [4]word
	unread word
}

func drawLeftover(draw func() word) leftover {
	return leftover{[4]word{draw(), draw(), draw(), draw()}, circuit.Fill(true)}
}

// drawFractions draws one of 15 outcomes. Four bits give one unless all are set, and then the leftover
// is tried. The lanes that fail twice, at most one in 174, take the outcome from the low half of spare.
func drawFractions(b *circuit.Builder, spare word, second leftover) fractions {
	spare = b.Shl(spare, 16)
	spare = b.Sub(spare, b.Shr(spare, 4)) // 15/16 of it: the top four bits are never all set.
	first := drawLeftover(b.Draw).words
	failed, secondServes := b.And(first[:]...), b.And(second.unread, b.And(second.words[:]...).Not())
	useSecond, useSpare := b.And(failed, secondServes), b.And(failed, secondServes.Not())
	var outcome [4]word
	for i := range outcome {
		outcome[i] = b.And(first[i], b.Or(b.And(useSecond, second.words[i].Not()), b.And(useSpare, b.Sign(spare).Not())).Not())
		spare = b.Add(spare, spare)
	}
	// Of the 15, the twelve whose high pair is not 3 take their third from it, and the others from the low pair.
	last := b.And(outcome[2], outcome[3])
	return fractions{
		third:     [2]word{b.Mux(last, outcome[0], outcome[2]), b.Mux(last, outcome[1], outcome[3])},
		twoFifths: b.And(outcome[0], last.Not()),
	}
}
