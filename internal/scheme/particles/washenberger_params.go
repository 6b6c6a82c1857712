package particles

import (
	"math"
	"math/bits"

	"github.com/lotka-sim/lotka/internal/core/model"
)

const (
	// TimeBits is the fraction bits of a time within a visit.
	TimeBits = 27
	// Ln2 is ln 2 in that fixed point.
	Ln2 = 93032640
	// LogSteps is the number of straight pieces that stand for the logarithm between 1 and 2.
	LogSteps = 1024
	// MaxTrials is the most prey that a predator tries with one random word.
	MaxTrials = 255
)

// WashenbergerParams holds Washenberger's probabilities as thresholds and its times in fixed point,
// from which cpu and gpu get the same bits.
type WashenbergerParams struct {
	StepRates[WashenbergerRates]
	// Dt is the time of a visit of length 1.
	Dt uint32
	// Log[i] is ln(1 + i/LogSteps).
	Log [LogSteps + 1]uint32
}

// WashenbergerRates says what follows a hop to one kind of site.
type WashenbergerRates struct {
	// AllEscape[n] is the Threshold of n prey all escaping a predator.
	AllEscape [MaxTrials + 1]uint32
	// BirthOrDeath is a Threshold by species: of a prey's birth (sigma), or of the predator's death (mu).
	BirthOrDeath [2]uint32
	OneMeal      bool
}

// NewWashenbergerParams returns the parameters for a step dt.
func NewWashenbergerParams(rules model.Washenberger, dt float64) *WashenbergerParams {
	set := func(r *WashenbergerRates, m model.Moment) { r.set(rules.At(m)) }
	p := &WashenbergerParams{
		StepRates: newStepRates(rules.World, rules.StepsPerUnit(model.Numerics{Dt: dt}), set), Dt: uint32(dt * (1 << TimeBits)),
	}
	for i := range p.Log {
		p.Log[i] = uint32(math.Round(math.Log1p(float64(i)/LogSteps) * (1 << TimeBits)))
	}
	return p
}

func (r *WashenbergerRates) set(rules model.Washenberger) {
	*r = WashenbergerRates{BirthOrDeath: [2]uint32{Threshold(rules.Sigma), Threshold(rules.Mu)}, OneMeal: rules.OneMeal}
	allEscape := 1.0
	for n := range r.AllEscape {
		if r.AllEscape[n] = Threshold(allEscape); r.AllEscape[n] == 0 {
			break // So are all the rest, and a forced run comes here in every step.
		}
		if n == 0 || !rules.OneMeal {
			allEscape *= 1 - rules.Lambda
		}
	}
}

// Exponential turns a random word into a time with mean 1: −ln(word / 2^32), to within 2·10⁻⁷.
func (p *WashenbergerParams) Exponential(word uint32) uint32 {
	word |= 1
	zeros := uint32(bits.LeadingZeros32(word))
	word <<= zeros & 31
	piece, along := word>>21%LogSteps, word>>7&(1<<14-1)
	return (zeros+1)*Ln2 - p.Log[piece] - (p.Log[piece+1]-p.Log[piece])*along>>14
}

// EatNext lets a predator try some prey one after another, until it gets one or has tried MaxTrials.
// It returns how many it ate, and how many are left to try with a fresh word.
func (r *WashenbergerRates) EatNext(word, prey uint32) (eaten, untried uint32) {
	draw, trials := word>>1, min(prey, MaxTrials)
	switch {
	case draw < r.AllEscape[trials] && r.OneMeal:
		return 0, 0
	case draw < r.AllEscape[trials]:
		return 0, prey - trials
	case r.OneMeal:
		return 1, 0
	case r.AllEscape[1] == 0:
		return prey, 0
	}
	escaped := uint32(0)
	for draw < r.AllEscape[escaped+1] {
		escaped++
	}
	return 1, prey - escaped - 1
}
