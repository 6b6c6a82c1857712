package model

import (
	"fmt"
	"math"
)

// judge makes the first fault a warning, since the means often survive a few sites that are followed badly, unless
// the step is unstable there.
func (h Hawick) judge(m *Monitor, f *Fault) {
	n := m.numerics
	t := float64(f.Step) * n.Dt
	switch {
	case f.Cause == NotFinite:
		m.failure = FaultError(fmt.Sprintf("the fields became NaN or infinite by t = %.10g: %s", t, h.overflowAdvice(f.Step, n)))
	case m.warning != "":
	case f.Cause == StepTooLong:
		h.judgeStep(m, f)
	default:
		m.warning = fmt.Sprintf("at t = %.10g, %s should grow from a density below %.0e, which %d bits cannot follow: %s",
			t, h.Columns()[f.Cause-PreyStalled], NewLimits[float64](h, m.dim, n).Tiny, n.Precision, underflowAdvice(n.Precision))
	}
}

// judgeStep takes a step that is too long. It names the kind that needs the shortest.
func (h Hawick) judgeStep(m *Monitor, f *Fault) {
	n := m.numerics
	worst, shortest, unstable := 0, math.Inf(1), false
	for kind, largest := range f.Largest {
		if largest == [2]float64{} {
			continue
		}
		now, u, v := h.AtStep(kind, f.Step, n), largest[0], largest[1]
		if dt := now.shorterStep(u, v, m.dim, n); dt < shortest {
			worst, shortest = kind, dt
		}
		stable, rate := NewLimits[float64](now, m.dim, n), stableInterval(n.Method)
		stable.Rise, stable.Fall = rate, [2]float64{rate, rate}
		unstable = unstable || stable.TooFast(u, v)
	}
	where := ""
	if h.Kinds() > 1 {
		where = fmt.Sprint(" on kind ", worst)
	}
	text := fmt.Sprintf("at t = %.10g, dt %v is too long for the reactions%s, with prey at %.3g and predators at %.3g: start again with --dt %v",
		float64(f.Step)*n.Dt, n.Dt, where, f.Largest[worst][0], f.Largest[worst][1], shortest)
	if unstable {
		m.failure = FaultError(text)
	} else {
		m.warning = text
	}
}

func underflowAdvice(precision int) string {
	if precision == 32 {
		return "start again with --precision 64"
	}
	return "no --precision is higher; choose a start and rates that keep the densities larger"
}

func (h Hawick) overflowAdvice(step int64, n Numerics) string {
	advice := "use a smaller --dt"
	for _, kind := range h.UsedKinds() {
		if now := h.AtStep(kind, step, n); math.IsInf(now.Capacity, 1) && now.Growth > 0 {
			advice = "set a capacity, as the prey have outgrown their predators"
		}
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
	diffusion := h.fastestMode(dim) * max(h.Diffusion[0], h.Diffusion[1])
	return roundStep(min(fastestRate(n.Method)/rate, stableInterval(n.Method)/(diffusion+rate), n.Dt/2))
}
