package checkerboard

import (
	"fmt"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/model"
)

// rateSum is the sum of some reactions' rates.
type rateSum struct {
	fixed  float64
	varied []*model.Varied
}

func (s rateSum) plus(reaction model.Reaction) rateSum {
	if reaction.Varied == nil {
		return rateSum{s.fixed + reaction.Rate, s.varied}
	}
	return rateSum{s.fixed, append(slices.Clip(s.varied), reaction.Varied)}
}

func (s rateSum) at(m model.Moment) float64 {
	sum := s.fixed
	for _, v := range s.varied {
		sum += v.Or(0, m)
	}
	return sum
}

// rateSums numbers the sums that an attempt's random number is compared with. On each kind such a threshold
// is a constant of the circuit, or if it changes in time some of its parameters.
type rateSums struct {
	rules       model.Reactions
	attemptRate float64
	// divides says that steps may be divided, which changes every threshold.
	divides bool
	digits  int
	list    []rateSum
	numbers map[string]int
	// inParams lists the sum and the kind of each threshold among the parameters.
	inParams [][2]int
}

func newRateSums(rules model.Reactions) *rateSums {
	attemptRate := rules.AttemptRate()
	return &rateSums{rules: rules, attemptRate: attemptRate, divides: rules.RateBound() > attemptRate, digits: fewestDigits, numbers: map[string]int{}}
}

// numberOf gives equal sums the same number.
func (r *rateSums) numberOf(sum rateSum) int {
	key := fmt.Sprint(sum.fixed, sum.varied)
	if _, known := r.numbers[key]; !known {
		r.numbers[key], r.list = len(r.list), append(r.list, sum)
	}
	return r.numbers[key]
}

// below returns the lanes whose random number is less than a sum's share of the attempts on a kind.
func (r *rateSums) below(a *attempt, u uniform, number, kind int) word {
	sum := r.list[number]
	forced := slices.ContainsFunc(sum.varied, func(v *model.Varied) bool { return v.ForcedOn(kind) })
	if probability := sum.at(model.Moment{Kind: kind}) / r.attemptRate; !forced && (!r.divides || probability == 0) {
		return u.below(a.Builder, probability)
	}
	if !slices.ContainsFunc(sum.varied, (*model.Varied).ByKind) {
		kind = 0
	}
	i := slices.Index(r.inParams, [2]int{number, kind})
	if i < 0 {
		i, r.inParams = len(r.inParams), append(r.inParams, [2]int{number, kind})
	}
	return u.belowParams(a.Builder, i*(1+r.digits))
}

// params is that of a forcing. The circuit must have been built.
func (r *rateSums) params(to []uint32, m model.Moment, parts int) []uint32 {
	for _, each := range r.inParams {
		m.Kind = each[1]
		to = appendThreshold(to, r.list[each[0]].at(m)/(r.attemptRate*float64(parts)), r.digits)
	}
	return to
}

// parts returns a number of parts in each of which a step has enough attempts for its rates.
func (r *rateSums) parts(step model.Moment) int {
	for parts := 1; ; {
		needed := parts
		for part := range parts {
			needed = max(needed, int(math.Ceil(r.rules.LargestRate(step.Part(part, parts))/r.attemptRate)))
		}
		if needed == parts {
			return parts
		}
		parts = needed
	}
}
