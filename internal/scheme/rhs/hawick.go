package rhs

import (
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/model"
)

// hawick has the length h of the stage in its numbers. What a seed gives depends on the order of these operations:
//
//	du = u·((h·growth − h·predation·v) − h·growth/capacity·u) + h·diffusion_prey·∇²u
//	dv = v·(h·conversion·u − h·death) + h·diffusion_predators·∇²v
func (b *builder) hawick(h model.Hawick) *Program {
	var formulas []func(now *model.Hawick, length float64) float64
	number := func(value func(*model.Hawick, float64) float64, parameters ...string) Value {
		byKind := slices.ContainsFunc(parameters, func(name string) bool { return h.Varied(name).ByKind() })
		formulas, b.ByKind = append(formulas, value), append(b.ByKind, byKind && h.Kinds() > 1)
		return b.input(Number, len(formulas)-1)
	}
	growth := number(func(now *model.Hawick, length float64) float64 { return length * now.Growth }, "growth")
	predation := number(func(now *model.Hawick, length float64) float64 { return length * now.Predation }, "predation")
	conversion := number(func(now *model.Hawick, length float64) float64 { return length * now.Conversion }, "conversion")
	death := number(func(now *model.Hawick, length float64) float64 { return length * now.Death }, "death")

	u, v := b.input(Field, 0), b.input(Field, 1)
	gain := b.sub(growth, b.mul(predation, v))
	if !math.IsInf(h.Capacity, 1) || h.Varied("capacity") != nil {
		crowding := number(func(now *model.Hawick, length float64) float64 { return length * now.Growth / now.Capacity }, "growth", "capacity")
		gain = b.sub(gain, b.mul(crowding, u))
	}
	b.Changes = []Value{b.mul(u, gain), b.mul(v, b.sub(b.mul(conversion, u), death))}
	for field, name := range []string{"diffusion_prey", "diffusion_predators"} {
		if h.Coupling == model.Laplacian {
			diffusion := number(func(now *model.Hawick, length float64) float64 { return length * now.DiffusionOnLattice()[field] }, name)
			b.Changes[field] = b.add(b.Changes[field], b.mul(diffusion, b.input(Laplacian, field)))
		}
	}
	b.ExactUnderflow, b.Numbers = true, func(dst []float64, kind int, t, length float64) {
		now := h.At(model.Instant(kind, t))
		for i, value := range formulas {
			dst[i] = value(&now, length)
		}
	}
	return &b.Program
}
