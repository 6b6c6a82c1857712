package rhs

import (
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/model"
)

// The numbers of Hawick's program.
const (
	Growth = iota
	Predation
	Crowding
	Conversion
	Death
	PreyDiffusion
	PredatorDiffusion
)

// hawick has the length h of the stage in its numbers. What a seed gives depends on the order of these operations:
//
//	du = u·((h·growth − h·predation·v) − h·growth/capacity·u) + h·diffusion_prey·∇²u
//	dv = v·(h·conversion·u − h·death) + h·diffusion_predators·∇²v
func (b *builder) hawick(h model.Hawick) *Program {
	for _, parameters := range [...][]string{
		Growth: {"growth"}, Predation: {"predation"}, Crowding: {"growth", "capacity"}, Conversion: {"conversion"}, Death: {"death"},
		PreyDiffusion: {"diffusion_prey"}, PredatorDiffusion: {"diffusion_predators"},
	} {
		b.ByKind = append(b.ByKind, h.Kinds() > 1 && slices.ContainsFunc(parameters, func(name string) bool { return h.Varied(name).ByKind() }))
	}
	number := func(index int) Value { return b.input(Number, index) }
	u, v := b.input(Field, 0), b.input(Field, 1)
	gain := b.sub(number(Growth), b.mul(number(Predation), v))
	if !math.IsInf(h.Capacity, 1) || h.Varied("capacity") != nil {
		gain = b.sub(gain, b.mul(number(Crowding), u))
	}
	b.Changes = []Value{b.mul(u, gain), b.mul(v, b.sub(b.mul(number(Conversion), u), number(Death)))}
	for field, change := range b.Changes {
		if h.Coupling == model.Laplacian {
			b.Changes[field] = b.add(change, b.mul(number(PreyDiffusion+field), b.input(Laplacian, field)))
		}
	}
	b.IsHawick, b.Numbers = true, func(dst []float64, kind int, t, length float64) {
		now := h.At(model.Instant(kind, t))
		dst[Growth], dst[Predation], dst[Crowding] = length*now.Growth, length*now.Predation, length*now.Growth/now.Capacity
		dst[Conversion], dst[Death] = length*now.Conversion, length*now.Death
		for field, diffusion := range now.DiffusionOnLattice() {
			dst[PreyDiffusion+field] = length * diffusion
		}
	}
	return &b.Program
}
