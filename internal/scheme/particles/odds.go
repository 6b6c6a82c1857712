package particles

import (
	"math"
	"math/bits"

	"github.com/lotka-sim/lotka/internal/core/model"
)

// Threshold returns the number of 31-bit values that stand for an event of probability p.
func Threshold(p float64) uint32 { return uint32(math.Round(p * (1 << 31))) }

const (
	// TimeBits is the fraction bits of a time within a visit.
	TimeBits = 27
	// Ln2 is ln 2 in that fixed point.
	Ln2 = 93032640
	// LogSteps is the number of straight pieces that stand for the logarithm between 1 and 2.
	LogSteps = 1024
	// MaxTrials is the most prey whose fate one random word decides.
	MaxTrials = 255
)

// Odds holds Washenberger's rules as whole numbers, from which cpu and gpu get the same bits.
type Odds struct {
	// Dt is the time of a visit of length 1.
	Dt uint32
	// Fate is the Threshold of what follows a hop, by species: a birth, or a death.
	Fate [2]uint32
	// Spared[n] is the Threshold of n prey all escaping a predator.
	Spared [MaxTrials + 1]uint32
	// Log[i] is ln(1 + i/LogSteps).
	Log     [LogSteps + 1]uint32
	OneMeal bool
}

// NewOdds returns the tables for a step dt.
func NewOdds(rules model.Washenberger, dt float64) *Odds {
	o := &Odds{Dt: uint32(dt * (1 << TimeBits)), Fate: [2]uint32{Threshold(rules.Sigma), Threshold(rules.Mu)}, OneMeal: rules.OneMeal}
	spared := 1.0
	for n := range o.Spared {
		o.Spared[n] = Threshold(spared)
		if n == 0 || !rules.OneMeal {
			spared *= 1 - rules.Lambda
		}
	}
	for i := range o.Log {
		o.Log[i] = uint32(math.Round(math.Log1p(float64(i)/LogSteps) * (1 << TimeBits)))
	}
	return o
}

// Exponential turns a random word into a time with mean 1: −ln(word / 2^32), to within 2·10⁻⁷.
func (o *Odds) Exponential(word uint32) uint32 {
	word |= 1
	zeros := uint32(bits.LeadingZeros32(word))
	word <<= zeros & 31
	piece, along := word>>21%LogSteps, word>>7&(1<<14-1)
	return (zeros+1)*Ln2 - o.Log[piece] - (o.Log[piece+1]-o.Log[piece])*along>>14
}

// Bite lets a predator try some prey one after another, until it gets one or has tried MaxTrials.
// It returns how many it ate, and how many are left to try with a fresh word.
func (o *Odds) Bite(word, prey uint32) (eaten, untried uint32) {
	draw, trials := word>>1, min(prey, MaxTrials)
	switch {
	case draw < o.Spared[trials] && o.OneMeal:
		return 0, 0
	case draw < o.Spared[trials]:
		return 0, prey - trials
	case o.OneMeal:
		return 1, 0
	case o.Spared[1] == 0:
		return prey, 0
	}
	escaped := uint32(0)
	for draw < o.Spared[escaped+1] {
		escaped++
	}
	return 1, prey - escaped - 1
}
