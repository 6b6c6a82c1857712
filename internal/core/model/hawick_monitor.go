package model

import (
	"fmt"
	"math"
)

// FaultError ends a run that would fail in the same way if it were resumed.
type FaultError string

func (e FaultError) Error() string { return string(e) }

// Monitor judges a run's faults and means. The first fault is a warning, since the means often
// survive a few sites that are followed badly, unless the step is unstable there. Values that are not
// finite always end the run.
type Monitor struct {
	rules    Hawick
	dim      int
	numerics Numerics
	warning  string
	failure  error
}

// NewMonitor returns a monitor that has seen nothing.
func (h Hawick) NewMonitor(dim int, n Numerics) Monitor {
	return Monitor{rules: h, dim: dim, numerics: n}
}

// Warning implements lattice.Warner.
func (m *Monitor) Warning() string { return m.warning }

// Failure returns the error that has ended the run, if any.
func (m *Monitor) Failure() error { return m.failure }

// JudgeFault takes the earliest fault since the last call, and returns Failure.
func (m *Monitor) JudgeFault(f *Fault) error {
	h, n := &m.rules, m.numerics
	t := float64(f.Step) * n.Dt
	switch {
	case f.Cause == NoFault || m.failure != nil:
	case f.Cause == NotFinite:
		m.failure = FaultError(fmt.Sprintf("the fields became NaN or infinite by t = %.10g: %s", t, h.overflowAdvice(f.Step, n)))
	case m.warning != "":
	case f.Cause == StepTooLong:
		m.judgeStep(f)
	default:
		m.warning = fmt.Sprintf("at t = %.10g, %s should grow from a density below %.0e, which %d bits cannot follow: %s",
			t, h.Columns()[f.Cause-PreyStalled], NewLimits[float64](*h, m.dim, n).Tiny, n.Precision, underflowAdvice(n.Precision))
	}
	return m.failure
}

// judgeStep takes a step that is too long. It names the kind that needs the shortest.
func (m *Monitor) judgeStep(f *Fault) {
	n := m.numerics
	worst, shortest, unstable := 0, math.Inf(1), false
	for kind, largest := range f.Largest {
		if largest == [2]float64{} {
			continue
		}
		h, u, v := m.rules.AtStep(kind, f.Step, n), largest[0], largest[1]
		if dt := h.shorterStep(u, v, m.dim, n); dt < shortest {
			worst, shortest = kind, dt
		}
		stable, rate := NewLimits[float64](h, m.dim, n), stableInterval(n.Method)
		stable.Rise, stable.Fall = rate, [2]float64{rate, rate}
		unstable = unstable || stable.TooFast(u, v)
	}
	where := ""
	if m.rules.Kinds() > 1 {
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

// JudgeMeans takes the means at a step, and returns Failure.
func (m *Monitor) JudgeMeans(means [2]float64, step int64) error {
	if sum := means[0] + means[1]; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return m.JudgeFault(&Fault{Step: step, Cause: NotFinite})
	}
	// 64 bits would need 10¹² steps to lose as much.
	if m.warning == "" && m.numerics.Precision == 32 && step%RoundingEvery == 0 {
		m.warning = m.rules.lostInRounding(means, step, m.dim, m.numerics)
	}
	return m.failure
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
