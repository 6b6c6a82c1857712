package model

import (
	"cmp"
	"fmt"
	"math"
)

// FaultKind is a reason why the equations cannot go on from a state.
type FaultKind int

// Of the faults at one step, the first in this order is reported.
const (
	NoFault FaultKind = iota
	NotFinite
	StepTooLong
	// PreyStalled plus the number of a field is that field's fault.
	PreyStalled
	PredatorsStalled
)

// Fault is what an engine found in the state at a step. The zero value is no fault.
type Fault struct {
	Step int64
	Kind FaultKind
	// Largest holds each field's largest magnitude among the sites for which the step is too long.
	Largest [2]float64
}

// Merge keeps the earlier of two faults. The order of the calls does not matter.
func (f *Fault) Merge(other Fault) {
	switch order := cmp.Or(cmp.Compare(other.Step, f.Step), cmp.Compare(other.Kind, f.Kind)); {
	case other.Kind == NoFault:
	case f.Kind == NoFault || order < 0:
		*f = other
	case order == 0:
		f.Largest = [2]float64{max(f.Largest[0], other.Largest[0]), max(f.Largest[1], other.Largest[1])}
	}
}

// Check returns the fault of a site whose densities have these magnitudes, but for Stalled.
func (l *Limits[T]) Check(step int64, u, v T) Fault {
	switch {
	case u-u != 0 || v-v != 0: //nolint:gocritic // It is NaN for NaN and infinity.
		return Fault{Step: step, Kind: NotFinite}
	case l.TooFast(u, v):
		return Fault{step, StepTooLong, [2]float64{float64(u), float64(v)}}
	default:
		return Fault{}
	}
}

// FaultError ends a run that would fail in the same way if it were resumed.
type FaultError string

func (e FaultError) Error() string { return string(e) }

func faultErrorf(format string, args ...any) error { return FaultError(fmt.Sprintf(format, args...)) }

// Explain returns the error that names a fault's time and the way out, or nil for no fault.
func (h Hawick) Explain(f Fault, dim int, n Numerics) error {
	t := float64(f.Step) * n.Dt
	switch f.Kind {
	case NoFault:
		return nil
	case NotFinite:
		return faultErrorf("the fields became NaN or infinite by t = %.10g: %s", t, h.overflowAdvice(n))
	case StepTooLong:
		u, v := f.Largest[0], f.Largest[1]
		return faultErrorf("at t = %.10g, dt %v is too long for the reactions, with prey at %.3g and predators at %.3g: start again with --dt %v",
			t, n.Dt, u, v, h.shorterStep(u, v, dim, n))
	default:
		return faultErrorf("at t = %.10g, %s should grow from a density below %.0e, which %d bits cannot follow: %s",
			t, h.Columns()[f.Kind-PreyStalled], NewLimits[float64](h, dim, n).Tiny, n.Precision, underflowAdvice(n.Precision))
	}
}

func underflowAdvice(precision int) string {
	if precision == 32 {
		return "start again with --precision 64"
	}
	return "no --precision is higher; choose a start and rates that keep the densities larger"
}

func (h Hawick) overflowAdvice(n Numerics) string {
	advice := "use a smaller --dt"
	if math.IsInf(h.Capacity, 1) && h.Growth > 0 {
		advice = "set a capacity, as the prey have outgrown their predators"
	}
	if n.Precision == 32 {
		advice += ", or use --precision 64"
	}
	return advice
}

// shorterStep returns a step of 1, 2 or 5 times a power of ten that follows a site from these
// densities through its next peaks.
func (h Hawick) shorterStep(u, v float64, dim int, n Numerics) float64 {
	// A lone site keeps the first integral x − death·ln x + y − growth·ln y, with x = conversion·u and
	// y = predation·v. So its peaks of x and y are about this sum, in which a rare species counts much.
	share := func(scaled, rate float64) float64 {
		if scaled == 0 || scaled >= rate {
			return scaled
		}
		return rate * (1 + math.Log(rate) - math.Log(scaled))
	}
	peak := share(h.Conversion*u, h.Death) + share(h.Predation*v, h.Growth)
	if !math.IsInf(h.Capacity, 1) && h.Growth > 0 && v > 0 {
		peak = max(peak, h.Conversion*h.Capacity) // Prey that escape get this far.
	}
	// The factor leaves room for the logarithms at the peak, and for other sites.
	rate := 2 * max(peak, h.Growth, h.Death, 2*h.Growth*u/h.Capacity)
	diffusion := float64(4*dim) * max(h.Diffusion[0], h.Diffusion[1])
	return roundStep(min(fastestRate(n.Method)/rate, stableInterval(n.Method)/(diffusion+rate), n.Dt/2))
}

func roundStep(dt float64) float64 {
	exponent := int(math.Floor(math.Log10(max(dt, shortestStep))))
	for _, digit := range []float64{5, 2} {
		if step := digit / math.Pow10(-exponent); step <= dt {
			return step
		}
	}
	return math.Pow10(exponent)
}

// CheckMeans stops a run whose means at a step are not finite or, at a multiple of RoundingEvery,
// show that rounding takes a field's changes.
func (h Hawick) CheckMeans(means [2]float64, step int64, dim int, n Numerics) error {
	if sum := means[0] + means[1]; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return h.Explain(Fault{Step: step, Kind: NotFinite}, dim, n)
	}
	// 64 bits would need 10¹² steps to lose as much.
	if n.Precision != 32 || step%RoundingEvery != 0 {
		return nil
	}
	const (
		halfUlp = 0x1p-24
		// A change below this share of the value is rounded by 0.2% or more, the same way for many steps.
		slowest = 0x1p-15
		// mostLost is the share of a value that may be lost in all.
		mostLost = 1e-4
	)
	l, steps := NewLimits[float64](h, dim, n), float64(step)
	alone := [2]float64{l.Growth + l.Crowding*means[0], l.Death}
	together := [2]float64{l.Predation * means[1], l.Conversion * means[0]}
	for field, mean := range means {
		// Beside a fast change, a slow one tips the rounding as often as it should.
		if mean < l.Tiny || alone[field]+together[field] >= slowest {
			continue
		}
		slow := alone[field]
		if math.Abs(l.Gain(1-field, mean))*steps < 1 { // The other field lasts.
			slow += together[field]
		}
		if diffusion := float64(2*dim) * l.Diffusion[field]; diffusion < slowest {
			slow += diffusion
		}
		if min(slow, halfUlp)*steps >= mostLost {
			return faultErrorf("by t = %.10g, rounding has spoilt the %s: a step of %v changes them by only %.1e of their value; start again with --precision 64, or a larger --dt",
				steps*n.Dt, h.Columns()[field], n.Dt, slow)
		}
	}
	return nil
}
