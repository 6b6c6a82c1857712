package model

import (
	"fmt"
	"math"
)

// lostInRounding words the warning if the means show that 32 bits lose a field's changes.
func (h Hawick) lostInRounding(means [2]float64, step int64, dim int, n Numerics) string {
	const (
		halfUlp = 0x1p-24
		// mostLost is the share of a value that may be lost in all.
		mostLost = 1e-4
	)
	l, steps := h.fastestUntil(step, dim, n), float64(step)
	alone := [2]float64{l.Growth + l.Crowding*means[0], l.Death}
	together := [2]float64{l.Predation * means[1], l.Conversion * means[0]}
	for field, mean := range means {
		// Beside a fast change, a slow one tips the rounding as often as it should.
		if mean < l.Tiny || alone[field]+together[field] >= slowestChange {
			continue
		}
		slow := alone[field]
		if math.Abs(l.Gain(1-field, mean))*steps < 1 { // The other field lasts.
			slow += together[field]
		}
		if diffusion := float64(2*dim) * l.Diffusion[field]; diffusion < slowestChange {
			slow += diffusion
		}
		if min(slow, halfUlp)*steps >= mostLost {
			return fmt.Sprintf("by t = %.10g, rounding has spoilt the %s: a step of %v changes them by only %.1e of their value; start again with --precision 64, or a larger --dt",
				steps*n.Dt, h.Columns()[field], n.Dt, slow)
		}
	}
	return ""
}

// fastestUntil returns limits with each rate at its highest, over the kinds and the run up to a step. The
// means hold all of those, so a rate that is slow only in places or at times says nothing about them.
func (h Hawick) fastestUntil(step int64, dim int, n Numerics) Limits[float64] {
	instants, kinds := 1, h.UsedKinds()
	if h.Forced() {
		instants = 64
	}
	l := NewLimits[float64](h.AtStep(kinds[0], step, n), dim, n)
	for _, kind := range kinds {
		for i := range instants {
			// Multiples of the golden ratio keep in step with no period.
			_, share := math.Modf(float64(i) * math.Phi)
			then := NewLimits[float64](h.AtStep(kind, int64(share*float64(step)), n), dim, n)
			l.Growth, l.Predation, l.Crowding = max(l.Growth, then.Growth), max(l.Predation, then.Predation), max(l.Crowding, then.Crowding)
			l.Conversion, l.Death = max(l.Conversion, then.Conversion), max(l.Death, then.Death)
			l.Diffusion = [2]float64{max(l.Diffusion[0], then.Diffusion[0]), max(l.Diffusion[1], then.Diffusion[1])}
		}
	}
	return l
}
