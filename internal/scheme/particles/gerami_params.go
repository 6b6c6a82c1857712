package particles

import (
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/random"
)

// OffspringFlag sets the Philox counter of an offspring's identity apart from that of the hop.
const OffspringFlag = 1 << 30

// GeramiParams holds Gerami's rules as whole numbers, and says what each predator draws in a step.
// The draws depend on its identity alone, so predators can be taken in any order.
type GeramiParams struct {
	StepRates[GeramiRates]
	Kinds      SiteKinds
	Closed     [3]bool
	Directions uint32
	// RankMask keeps the bits of a rank's first word that count. Tests narrow it to provoke ties.
	RankMask uint32
}

// GeramiRates holds the numbers of one kind of site. Breeding is a Threshold.
type GeramiRates struct{ Breeding, Energy, Regrowth uint32 }

// NewGeramiParams returns the rules in a dimension.
func NewGeramiParams(rules model.Gerami, dim int) GeramiParams {
	return GeramiParams{newGeramiRates(rules), NewSiteKinds(rules.World), rules.Landscape.Closed(), uint32(2 * dim), 1<<31 - 1}
}

func newGeramiRates(rules model.Gerami) StepRates[GeramiRates] {
	return newStepRates(rules.World, rules.StepsPerUnit(model.Numerics{}), func(r *GeramiRates, m model.Moment) {
		here := rules.At(m)
		*r = GeramiRates{Threshold(here.Breeding), uint32(here.Energy), uint32(here.Regrowth)}
	})
}

// Draw returns the direction of a predator's hop, the word for Breeds, and its rank: of the
// arrivals on a plant, the highest eats.
func (p *GeramiParams) Draw(seed uint64, step int64, identity uint64) (direction, breedingWord uint32, rank uint64) {
	a, b, c, d := random.Philox(seed, uint32(identity), uint32(identity>>32), uint32(step), uint32(step>>32))
	return p.Direction(a), b, uint64(c&p.RankMask)<<32 | uint64(d|1)
}

// Direction takes the first word of a predator's Philox block. Direction 2·axis goes up that axis, and the next one down.
func (p *GeramiParams) Direction(word uint32) uint32 {
	return uint32(uint64(word) * uint64(p.Directions) >> 32)
}

// Breeds takes the second word of that block, for a predator that has landed on this kind.
func (r GeramiRates) Breeds(word uint32) bool { return word>>1 < r.Breeding }

// Offspring returns the identity of the predator that is born to another in a step.
func Offspring(seed uint64, step int64, parent uint64) uint64 {
	a, b, _, _ := random.Philox(seed, uint32(parent), uint32(parent>>32), uint32(step), uint32(step>>32)|OffspringFlag)
	return uint64(a) | uint64(b)<<32
}
