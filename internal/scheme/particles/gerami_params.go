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
	// Breeding is a Threshold.
	Directions, Breeding, Energy, Regrowth uint32
	// RankMask keeps the bits of a rank's first word that count. Tests narrow it to provoke ties.
	RankMask uint32
}

// NewGeramiParams returns the rules in a dimension.
func NewGeramiParams(rules model.Gerami, dim int) GeramiParams {
	return GeramiParams{uint32(2 * dim), Threshold(rules.Breeding), uint32(rules.Energy), uint32(rules.Regrowth), 1<<31 - 1}
}

// Draw returns the direction of a predator's hop, whether it breeds, and its rank: of the
// arrivals on a plant, the highest eats. Direction 2·axis goes up that axis, and the next one down.
func (p *GeramiParams) Draw(seed uint64, step int64, identity uint64) (direction uint32, breeds bool, rank uint64) {
	a, b, c, d := random.Philox(seed, uint32(identity), uint32(identity>>32), uint32(step), uint32(step>>32))
	direction, breeds = p.Hop(a, b)
	return direction, breeds, uint64(c&p.RankMask)<<32 | uint64(d|1)
}

// Hop is the part of Draw that needs only the first two words of its Philox block.
func (p *GeramiParams) Hop(a, b uint32) (direction uint32, breeds bool) {
	return uint32(uint64(a) * uint64(p.Directions) >> 32), b>>1 < p.Breeding
}

// Offspring returns the identity of the predator that is born to another in a step.
func Offspring(seed uint64, step int64, parent uint64) uint64 {
	a, b, _, _ := random.Philox(seed, uint32(parent), uint32(parent>>32), uint32(step), uint32(step>>32)|OffspringFlag)
	return uint64(a) | uint64(b)<<32
}
