package model

import "math"

// The checks of a run of the equations go by the number of the step, so that their verdict
// does not depend on sampling, checkpoints or the back end. Limits.TooFast applies before every step.
const (
	// UnderflowEvery is the steps between two uses of Limits.Stalled. A value that has stalled
	// needs more than that to grow past Limits.Tiny.
	UnderflowEvery = 16
	// RoundingEvery is the steps between two checks of the means for changes lost to rounding.
	RoundingEvery = 1024
)

// Limits tell whether the step and the precision can carry a site of Hawick's model. All rates are
// times dt. shaders/fields/limits.glsl has the same operations, so that all back ends agree.
type Limits[T float32 | float64] struct {
	Growth, Predation, Crowding, Conversion, Death T
	// Rise is the fastest growth that a step follows, and Fall the fastest decay of each field.
	Rise T
	Fall [2]T
	// Diffusion is each field's constant, or the weight of a neighbour in an averaging coupling.
	Diffusion [2]T
	// Smallest is the least normal number. Below Tiny, changes begin to be less than that, and are lost.
	Smallest, Tiny T
	// Alternating is true if values pass to and fro between the even and the odd sites.
	Alternating bool
}

// NewLimits returns the limits for resolved numerics, and for the rules of one kind at one step.
func NewLimits[T float32 | float64](h Hawick, dim int, n Numerics) Limits[T] {
	l := Limits[T]{
		Growth: T(n.Dt * h.Growth), Predation: T(n.Dt * h.Predation), Crowding: T(n.Dt * h.Growth / h.Capacity),
		Conversion: T(n.Dt * h.Conversion), Death: T(n.Dt * h.Death), Rise: T(fastestRate(n.Method)),
		Smallest: T(SmallestNormal(n.Precision)), Tiny: T(0x1p20 * SmallestNormal(n.Precision)), Alternating: h.Coupling == Exclusive,
	}
	for field, diffusion := range h.DiffusionOnLattice() {
		// A decay adds to that of diffusion's fastest mode, and the sum must be stable.
		l.Fall[field] = T(max(0, min(fastestRate(n.Method), stableInterval(n.Method)-float64(4*dim)*diffusion*n.Dt)))
		l.Diffusion[field] = T([]float64{Laplacian: n.Dt * diffusion, Inclusive: 1 / float64(2*dim+1), Exclusive: 1 / float64(2*dim)}[h.Coupling])
	}
	return l
}

// fastestRate is the largest rate·dt that a method may take. At this rate a step of RK4 misses
// a decay by 0.04%, and one of Euler's by 4%.
func fastestRate(method string) float64 {
	if method == RK4 {
		return 0.5
	}
	return 0.25
}

// product keeps the compiler from fusing a product with a sum.
func product[T float32 | float64](a, b T) T {
	return T(a * b) //nolint:unconvert // See above.
}

// Check returns what is wrong with a site whose densities have these magnitudes, but for Stalled.
func (l *Limits[T]) Check(u, v T) FaultCause {
	switch {
	case u-u != 0 || v-v != 0: //nolint:gocritic // It is NaN for NaN and infinity.
		return NotFinite
	case l.TooFast(u, v):
		return StepTooLong
	default:
		return NoFault
	}
}

// TooFast reports whether the reactions outrun the step at a site whose densities have these
// magnitudes. The rates are the diagonal of the Jacobian. That of an absent population does not count.
func (l *Limits[T]) TooFast(u, v T) bool {
	prey := product(l.Predation, v) + product(l.Crowding+l.Crowding, u) - l.Growth
	predators := product(l.Conversion, u) - l.Death
	return u >= l.Smallest && (l.Growth > l.Rise || prey > l.Fall[0]) ||
		v >= l.Smallest && (predators > l.Rise || -predators > l.Fall[1])
}

// Gain is the rate at which a rare population grows where the other has this density.
func (l *Limits[T]) Gain(field int, other T) T {
	if field == 0 {
		return l.Growth - product(l.Predation, other)
	}
	return product(l.Conversion, other) - l.Death
}

// IsTiny reports whether a value is one that Stalled has to look at.
func (l *Limits[T]) IsTiny(value T) bool { return value >= l.Smallest && value < l.Tiny }

// Stalled reports whether a tiny value has to grow by itself, which the precision cannot follow.
//
// A decay does not end at zero. It stalls at a tiny value, which stands for any smaller one, and
// does no harm while its gain is negative. Nor does the tip of a front, which its neighbours feed:
// there diffusion brings at least as much as the reactions, or the slope is steep.
//
// So many of the neighbours are walls, which are given as zeros. It does not matter which zeros they are.
func (l *Limits[T]) Stalled(field int, value, gain T, neighbours []T, walls int) bool {
	const scale = 0x1p60 // lifts all that follows clear of underflow
	value = product(value, scale)
	var inflow T
	for _, neighbour := range neighbours {
		difference := -value
		if neighbour >= l.Smallest {
			difference += product(min(neighbour, 1), scale)
		} else if walls > 0 {
			walls--
			continue
		}
		if l.Alternating { // A front is then ragged, and only a level region is not fed.
			difference = T(math.Abs(float64(difference)))
		}
		inflow += difference
	}
	diffusion := l.Diffusion[field]
	return gain > 0 && (diffusion == 0 || inflow < value && product(diffusion+diffusion, inflow) < product(gain, value))
}
