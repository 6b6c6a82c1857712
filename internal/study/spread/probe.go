package spread

import (
	"context"
	"errors"
	"math"

	"github.com/lotka-sim/lotka/internal/core/random"
)

const (
	// lastSample leaves room for a fit that ends at a quarter of a probe's time.
	lastSample = fitLength + 2*doubling
	// span is that of the slopes which tell a probe's side of the threshold.
	span = 3 * doubling
)

// probe is an ensemble at one value of the parameter.
type probe struct {
	*ensemble
	// early is another, which ends at an eighth of the time. Only the probes of a stage fill it.
	early *ensemble
	value float64
	// full is not nil once a replica has passed a limit. The sums are then of no use.
	full *overflow
}

// newProbe returns one without replicas, that lasts for so many ticks of a counted site's clock.
func (s *search) newProbe(value, length float64) (*probe, error) {
	value = min(max(value, s.parameter.Min), s.parameter.Max)
	e, err := s.newEnsemble(value, s.nextSeed())
	if err != nil {
		return nil, err
	}
	e.counted = s.counted
	unit := s.unit
	if unit == 0 {
		unit = e.tickTime()
	}
	for i := range lastSample + 1 {
		e.times = append(e.times, length*unit*math.Exp2(float64(i-lastSample)/doubling))
	}
	// Even a critical branching process, whose offspring never collide, gains less than a site a tick.
	const sitesPerTick = 30
	s.explosion = limit{e.counted, int(sitesPerTick * length)}
	e.limits = append(e.limits, s.explosion)
	early := *e
	early.seed, early.times = s.nextSeed(), e.times[:lastSample-span+1]
	return &probe{ensemble: e, early: &early, value: value}, nil
}

func (s *search) nextSeed() uint64 {
	s.seeds++
	return random.Derive(s.Seed, s.seeds)
}

// cost is the probe's number of ticks.
func (p *probe) cost() int { return p.ticks() + p.early.ticks() }

// tickTime is the mean wait of the slowest counted site, or 1 if none is active.
func (e *ensemble) tickTime() (longest float64) {
	for _, state := range e.active {
		if e.counted.has(state) {
			longest = max(longest, 1/e.rates[state])
		}
	}
	if longest == 0 {
		return 1
	}
	return longest
}

// extend gives a probe so many replicas, and its early ensemble its share.
func (s *search) extend(ctx context.Context, p *probe, replicas int) error {
	const earlyShare = 6
	if err := s.extendPart(ctx, p, p.ensemble, replicas); err != nil {
		return err
	}
	return s.extendPart(ctx, p, p.early, earlyShare*replicas)
}

// extendPart gives one of a probe's ensembles so many replicas, unless one passes a limit.
func (s *search) extendPart(ctx context.Context, p *probe, e *ensemble, replicas int) error {
	if p.full != nil {
		return nil
	}
	before := e.ticks()
	err := s.grow(ctx, e, replicas)
	if err == nil {
		s.events += e.ticks() - before
	} else if errors.As(err, &p.full) {
		return nil // The ticks up to an overflow depend on the threads, so they do not count.
	}
	return err
}

// fill adds replicas until so many survive. It stops early where the count explodes, where far fewer
// survive than at any threshold, or when enough says so.
func (s *search) fill(ctx context.Context, p *probe, survivors int, length float64, enough func() bool) error {
	const first, fastestGrowth = 8, 4
	most := int(min(float64(survivors)*length, 1e9))
	for replicas := first; ; {
		if err := s.extendPart(ctx, p, p.ensemble, replicas); err != nil {
			return err
		}
		if p.explodes() || replicas >= most || p.diesOut(length) || p.survivors(lastSample) >= survivors || enough() {
			return nil
		}
		factor := min(fastestGrowth, 1.1*float64(survivors)/float64(p.survivors(lastSample)))
		replicas = min(most, int(factor*float64(replicas))+1)
	}
}

func (p *probe) explodes() bool {
	const fewest = 6
	return p.full != nil || p.survivors(lastSample) >= fewest && p.ballistic(lastSample, span)
}

// diesOut reports whether the survival falls far faster than 1/t, which is the fastest at a threshold.
func (p *probe) diesOut(length float64) bool {
	const plenty, steep = 200, 40
	early, middle, late := p.survivors(lastSample-2*span), p.survivors(lastSample-span), p.survivors(lastSample)
	return middle >= plenty && steep*late < middle || middle == 0 && (early >= plenty || float64(p.replicas) >= 4*length)
}

// bends reports whether the count clearly bends up, for the sign +1, or down, for −1.
func (p *probe) bends(sign float64) bool {
	const fewest = 50 // With fewer survivors an error is itself too uncertain.
	bend := p.curvature(meanCount, lastSample, span)
	return p.survivors(lastSample) >= fewest && sign*bend.Value > 3*bend.Error
}

// spreads reports whether the probe is clearly above the threshold. Curvature alone cannot tell:
// far above, the count is a power of t again.
func (p *probe) spreads() bool {
	return p.explodes() || p.bends(+1) && p.slope(meanCount, lastSample, span).Value > 0
}

// logCount is that at the end: −Inf if no replica is left, and +Inf after an overflow.
func (p *probe) logCount() float64 {
	if p.full != nil {
		return math.Inf(1)
	}
	return math.Log(p.mean(meanCount, lastSample).Value)
}
