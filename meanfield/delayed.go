package meanfield

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lotka-sim/lotka/analysis"
)

// DelayedMap is Gerami and Ejtehadi's mean field for plants n and predators p, their eqs. 8 to 13:
//
//	n(t+1) = n(t) + Rate [n(t−c+1) p(t−c+1) − n(t) p(t)]
//	p(t+1) = p(t) [1 + b − Π (1 − Rate n(t−s))], over s from 0 to l − 1
//
// Before step c the plants grow by (1 − n(0))/c a step, and before step l no predator dies.
type DelayedMap struct {
	// Energy is l, and Regrowth is c. Both count steps.
	Energy, Regrowth int
	// Breeding is b.
	Breeding float64
	// Rate is the eating rate, which is 1 without correlations.
	Rate float64
	// Prey and Predators are the densities at the start.
	Prey, Predators float64
}

func (m DelayedMap) check() error {
	const longestDelay = 10_000
	if min(m.Energy, m.Regrowth) < 1 || max(m.Energy, m.Regrowth) > longestDelay {
		return fmt.Errorf("l = %d and c = %d: the delayed map takes 1 to %d steps for each", m.Energy, m.Regrowth, longestDelay)
	}
	if all := []float64{m.Breeding, m.Rate, m.Prey, m.Predators}; !finite(all...) || slices.Min(all) < 0 || slices.Max(all) > 1 || m.Rate == 0 {
		return fmt.Errorf("b = %v, rate %v, start %v and %v: the delayed map takes each from 0 to 1, and a rate above 0", m.Breeding, m.Rate, m.Prey, m.Predators)
	}
	return nil
}

// FixedPoint returns the state of coexistence: n = (1 − b^(1/l)) / Rate, and the p at which plants
// and regrowing sites add up as they did at the start. If p is not positive there is no such state.
func (m DelayedMap) FixedPoint() (prey, predators float64) {
	prey = -math.Expm1(math.Log(m.Breeding)/float64(m.Energy)) / m.Rate
	// What is eaten in the first step never grows back, as the equations are printed.
	sites := 1 - m.Rate*m.Prey*m.Predators
	return prey, (sites - prey) / (float64(m.Regrowth-1) * m.Rate * prey)
}

// history holds the recent densities, newest last.
type history struct {
	DelayedMap
	t    int
	n, p []float64
	// predators is the newest of p. It can starve to far below a float64, and still come back.
	predators wide
}

func (m DelayedMap) begin() *history {
	return &history{DelayedMap: m, n: []float64{m.Prey}, p: []float64{m.Predators}, predators: widen(m.Predators)}
}

func (h *history) step() (prey, predators float64) {
	now := len(h.n) - 1
	grown, fed := (1-h.Prey)/float64(h.Regrowth), 1.0
	if then := now - h.Regrowth + 1; h.t >= h.Regrowth {
		grown = h.Rate * h.n[then] * h.p[then]
	}
	if h.t >= h.Energy {
		// This is 1 − Π (1 − Rate n), in a form that keeps its digits when plants are rare.
		fed = 0
		for _, n := range h.n[now-h.Energy+1:] {
			fed = fed*(1-h.Rate*n) + h.Rate*n
		}
	}
	h.predators = h.predators.times(widen(h.Breeding + fed)).normal()
	prey, predators = min(h.n[now]*(1-h.Rate*h.p[now])+grown, 1), h.predators.float()
	first := max(0, now+2-max(h.Energy, h.Regrowth))
	h.t, h.n, h.p = h.t+1, append(h.n, prey)[first:], append(h.p, predators)[first:]
	return prey, predators
}

func (h *history) advance() (prey, predators float64, err error) {
	if prey, predators = h.step(); !(prey >= 0 && predators >= 0) || !finite(prey, predators) {
		err = fmt.Errorf("at c = %d a density leaves its range in step %d: predators eat more than there is", h.Regrowth, h.t)
	}
	return prey, predators, err
}

// Orbit returns the densities at the steps 0 to steps. If one turns negative, which the map does not
// rule out, Orbit returns those before it with an error. Predators below 2e-308 are returned as 0,
// but are followed all the same.
func (m DelayedMap) Orbit(steps int) (prey, predators []float64, err error) {
	if err := m.check(); err != nil {
		return nil, nil, err
	}
	prey, predators = []float64{m.Prey}, []float64{m.Predators}
	for h := m.begin(); h.t < steps; {
		n, p, err := h.advance()
		if err != nil {
			return prey, predators, err
		}
		prey, predators = append(prey, n), append(predators, p)
	}
	return prey, predators, nil
}

// Attractor is where a delayed map ends up.
type Attractor struct {
	// Section holds the predator density each time the plants rise through their fixed point. For
	// an orbit at rest it holds the one density.
	Section []float64
	// Period is the number of crossings after which they repeat: 0 at rest, and −1 if none up to 32 fits.
	Period int
	// Lyapunov is the largest exponent, per step. Chaos makes it positive.
	Lyapunov analysis.Estimate
}

// Attractor drops so many steps, and describes as many again. It needs at least 1,000.
func (m DelayedMap) Attractor(steps int) (Attractor, error) {
	const blocks, gap = 200, 1e-9
	if err := m.check(); err != nil {
		return Attractor{}, err
	}
	if steps < 1000 {
		return Attractor{}, fmt.Errorf("an attractor needs at least 1000 steps, not %d", steps)
	}
	// Benettin's method: a perturbed orbit runs a small gap away, and is renormalised after each block.
	h, perturbed, block := m.begin(), m.begin(), steps/blocks
	perturbed.setPredators(h.predators.plus(h.unit().scaled(gap)))
	var prey, predators, growth []float64
	var before wide
	for h.t < 2*blocks*block {
		n, p, err := h.advance()
		if err != nil {
			return Attractor{}, err
		}
		if perturbed.step(); h.t > blocks*block {
			prey, predators = append(prey, n), append(predators, p)
		}
		if h.t == (2*blocks-1)*block {
			before = h.predators
		}
		if h.t%block == 0 {
			growth = append(growth, math.Log(perturbed.renormalise(h, gap))/float64(block))
		}
	}
	attractor := Attractor{Section: predators[len(predators)-1:], Lyapunov: analysis.Mean(growth[blocks:])}
	// Along a cycle the gap grows in proportion to time, which looks like an exponent of ln 2/steps.
	attractor.Lyapunov.Error = math.Hypot(attractor.Lyapunov.Error, 1/float64(steps))
	returning := h.predators.over(before).log() > 1e-3 // From a trough so deep that the plants do not notice.
	if level, _ := m.FixedPoint(); floats.Max(prey)-floats.Min(prey) > 1e-6 || returning {
		attractor.Section = crossings(prey, predators, level)
		attractor.Period = period(attractor.Section)
	}
	attractor.Section = slices.Clone(attractor.Section)
	return attractor, nil
}

func (h *history) setPredators(p wide) { h.predators, h.p[len(h.p)-1] = p, p.float() }

// unit is that of a gap in the newest predators: themselves, so that it is small in a trough too.
func (h *history) unit() wide {
	if h.predators.isZero() {
		return widen(1)
	}
	return h.predators
}

// renormalise puts h at a distance gap from another history, and returns the distance before, in gaps.
func (h *history) renormalise(to *history, gap float64) float64 {
	ahead := h.predators.plus(to.predators.scaled(-1))
	ratio := floats.Norm([]float64{floats.Distance(h.n, to.n, 2), floats.Distance(h.p, to.p, 2), ahead.over(to.unit()).float()}, 2) / gap
	if ratio > 0 {
		for i := range h.n {
			h.n[i], h.p[i] = to.n[i]+(h.n[i]-to.n[i])/ratio, to.p[i]+(h.p[i]-to.p[i])/ratio
		}
		h.setPredators(to.predators.plus(ahead.scaled(1 / ratio)))
	}
	return ratio
}

func crossings(prey, predators []float64, level float64) (section []float64) {
	for t := 1; t < len(prey); t++ {
		if prey[t-1] < level && prey[t] >= level {
			fraction := (level - prey[t-1]) / (prey[t] - prey[t-1])
			section = append(section, predators[t-1]+fraction*(predators[t]-predators[t-1]))
		}
	}
	return section
}

// period allows for the error of interpolating between steps.
func period(section []float64) int {
	const longest, tolerance = 32, 2e-3
	for period := 1; period <= min(longest, len(section)/2); period++ {
		spread := 0.0
		for i, value := range section {
			spread = max(spread, math.Abs(value-section[i%period]))
		}
		if spread <= tolerance*floats.Max(section) {
			return period
		}
	}
	return -1
}
