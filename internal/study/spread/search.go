package spread

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/output/tables"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

const (
	// defaultTolerance is a share of the threshold.
	defaultTolerance = 5e-4
	defaultMaxEvents = 40_000_000_000

	// Lengths are in ticks of a counted site's clock. A search begins with firstLength, and does not end before shortestLength.
	firstLength    = 256
	shortestLength = 1024
	longestLength  = 1 << 30
	// A stage begins with firstSurvivors at its centre. Beyond mostSurvivors, longer runs cost about the same and drift less.
	firstSurvivors = 500
	mostSurvivors  = 10_000
	mostNear       = 20
	// leastSignificance is that of a stage's sensitivity, below which it has no root.
	leastSignificance = 3.5
	// A search gives up after mostMisses stages in a row without a threshold in the bracket.
	mostMisses = 3
)

// search finds the value of a parameter at which log count is a straight line against log t:
//
//	locate a window around the threshold, by bisection with short runs
//	loop:
//		find the root of the curvature in the window, and its drift with time
//		add replicas if they can bring the error down to the tolerance, and stop if it is there
//		double the time, and put a narrower window around the root
//
// Every decision rests on sums over replicas alone, so the path depends on the seed and on no clock.
type search struct {
	*Job
	bracket   sim.Bracket
	counted   stateSet
	maxEvents int
	// unit is the time of a tick near the threshold. Until that is located, each probe has its own.
	unit float64
	// seeds counts those that have been derived.
	seeds  uint64
	events int

	stages []Stage
	// window, response and drift are those of the last of the stages.
	window          window
	response, drift analysis.Estimate
	// outside counts the last stages that put the threshold clearly outside the bracket, twice if far outside.
	outside int
	// allSpread says on which side all values were, when locate last failed.
	allSpread bool
	// explosion is the limit that only tells a probe's side. limited is an overflow of another, near the threshold.
	explosion limit
	limited   *overflow
}

func (j *Job) newSearch() (*search, error) {
	asked := j.settings.Spread
	if !j.searches() {
		return nil, usage.Errorf("no parameter is named for the search: give --find name=low:high")
	}
	e, err := j.newEnsemble((asked.Find.Low+asked.Find.High)/2, 0)
	if err != nil {
		return nil, err
	}
	s := &search{Job: j, bracket: asked.Find, counted: e.counted, response: tables.Unknown(), maxEvents: cmp.Or(asked.MaxEvents, defaultMaxEvents)}
	if e.countsInertSites() {
		s.counted = setOf(e.active...)
	}
	return s, nil
}

func (s *search) tolerance(critical float64) float64 {
	return cmp.Or(s.settings.Spread.Tolerance, defaultTolerance*math.Abs(critical))
}

// run returns why it has ended short of the tolerance, or nothing. Without an error there is at least one stage.
func (s *search) run(ctx context.Context) (shortfall string, err error) {
	var w window
	located, misses, cost := false, 0, 0
	for length := float64(firstLength); ; length *= 2 {
		switch {
		case s.limited != nil:
			return s.giveUp(fmt.Sprintf("%v; raise --max-sites", s.limited))
		case length > longestLength || s.events+cost > s.maxEvents:
			return s.giveUp(fmt.Sprintf("more work would pass the limit of %.3g events; raise --max-events", float64(s.maxEvents)))
		case misses >= mostMisses && len(s.stages) > 0 && s.gap(s.last().Critical) == 0:
			return "longer runs show no clear change of curvature, so the threshold may not be a critical point", nil
		case misses >= mostMisses || s.outside >= mostMisses:
			return "", s.noThreshold()
		}
		if !located {
			if w, located, err = s.locate(ctx, w, length); err != nil {
				return "", err
			}
			if !located {
				misses, length = misses+1, 2*length
				continue
			}
			if err := s.setUnit(w.centre); err != nil {
				return "", err
			}
		}
		st, err := s.newStage(ctx, w, length)
		if err != nil {
			return "", err
		}
		cost = 4 * total(st.probes(), (*probe).cost) // Twice the time takes at most about that.
		if located, err = s.settle(ctx, st); err != nil {
			return "", err
		}
		if !located {
			misses++
			continue
		}
		if misses = 0; s.record(st) {
			return "", s.checkInside()
		}
		w = s.nextWindow(st)
	}
}

// setUnit rounds to a power of two, so that the times are short numbers.
func (s *search) setUnit(value float64) error {
	e, err := s.newEnsemble(value, 0)
	if err == nil && s.unit == 0 {
		e.counted = s.counted
		s.unit = math.Exp2(math.Round(math.Log2(e.tickTime())))
	}
	return err
}

// settle adds replicas to a stage for as long as that pays. It reports whether the stage has a root.
func (s *search) settle(ctx context.Context, st *stage) (bool, error) {
	for s.wantsSharperEnds(st) {
		if err := s.extendEnds(ctx, st, 2*st.low.replicas); err != nil {
			return false, err
		}
	}
	for st.significance() >= leastSignificance {
		factor := s.refinement(st)
		if factor == 0 {
			return !math.IsNaN(s.summary(st).Estimate().Error), nil
		}
		if err := s.refine(ctx, st, factor); err != nil {
			return false, err
		}
	}
	for _, p := range st.probes() {
		s.noteLimit(p)
	}
	return false, nil
}

// wantsSharperEnds asks for a plain sensitivity, and for a sharp one while that costs little beside the whole search.
func (s *search) wantsSharperEnds(st *stage) bool {
	const plain, sharp, smallShare, mostReplicas = 5, 10, 0.01, 5
	significance, cost := st.significance(), st.low.cost()+st.high.cost()
	if !(significance > 0 && significance < sharp) || st.low.replicas > mostReplicas*st.replicas() || s.events+cost > s.maxEvents {
		return false
	}
	root := st.root(lastSample)
	if significance >= plain && s.gap(root.Value) > 3*root.Error {
		return false
	}
	whole := float64(total(st.near, (*probe).cost)) * math.Pow(root.Error/s.tolerance(root.Value), 2)
	return significance < plain || float64(cost) < smallShare*min(whole, float64(s.maxEvents))
}

func (s *search) noteLimit(p *probe) {
	if p.full != nil && p.full.limit != s.explosion {
		s.limited = p.full
	}
}

// refinement returns the factor by which a stage should grow, or 0 if it is done or longer runs would do better.
func (s *search) refinement(st *stage) float64 {
	const least, most = 1.2, 2.5
	now := s.summary(st)
	tolerance := s.tolerance(now.Critical)
	if !s.mayEnd(st) || now.Estimate().Error <= tolerance && st.offCentre() < reach/2 {
		return 0
	}
	// A stage's own drift is mostly noise until nearly all its work is done. So the stage before says what
	// replicas will leave of it, unless the stage clearly has more.
	noise := usualShareToCome * st.drift().Error
	expected := usualShareToCome * (s.drift.Value - s.drift.Error) / usualConvergence
	lasting := max(0, expected, now.Drift-2.5*noise)
	needed := (now.Noise*now.Noise + noise*noise) / (tolerance*tolerance - lasting*lasting)
	factor := min(max(needed, least), most)
	// Twice the time would begin afresh, at three times the cost. So a stage that is well under way goes on for longer.
	allowed := float64(max(mostSurvivors, min(2*st.survivors(), 2*mostSurvivors)))
	cost := (factor - 1) * float64(total(st.near, (*probe).cost))
	if !(needed > 0) || max(needed, factor)*float64(st.survivors()) > allowed || len(st.near) >= mostNear || float64(s.events)+cost > float64(s.maxEvents) {
		return 0
	}
	return factor
}

// mayEnd reports whether a stage is long and large enough to be the last, with a fitting window that holds its root.
func (s *search) mayEnd(st *stage) bool {
	return st.length >= shortestLength && len(s.stages) > 0 && st.survivors() >= firstSurvivors/2 &&
		math.Abs(st.reach(lastSample).Value) < 2*reach && math.Abs(st.root(lastSample).Value-st.centre) < st.halfWidth
}

func (s *search) summary(st *stage) Stage {
	root := st.root(lastSample)
	return Stage{st.near[0].times[lastSample], st.replicas(), root.Value, root.Error, driftToCome(st.drift(), s.drift)}
}

func (s *search) last() Stage { return s.stages[len(s.stages)-1] }

// record keeps a stage's result, and reports whether it ends the search.
func (s *search) record(st *stage) (done bool) {
	now := s.summary(st)
	gap := s.gap(now.Critical)
	// Short runs may put a threshold just outside a narrow bracket, so it takes several stages to be sure.
	switch recedes := len(s.stages) > 0 && gap > s.gap(s.last().Critical); {
	case gap > 10*now.Estimate().Error:
		s.outside += 2
	case gap > 5*now.Estimate().Error || gap > 3*now.Noise && recedes:
		s.outside++
	default:
		s.outside = 0
	}
	done = s.mayEnd(st) && st.offCentre() < reach/2 && now.Estimate().Error <= s.tolerance(now.Critical)
	s.stages, s.window, s.response, s.drift = append(s.stages, now), st.window, st.response(), st.drift()
	s.notef("to t = %v: %s = %v, from %d replicas", now.Time, s.parameter.Name, now.Estimate(), now.Replicas)
	return done
}

// nextWindow is for twice the time. How much narrower it must be is a guess, which the next stage corrects.
func (s *search) nextWindow(st *stage) window {
	const narrowing, furthest = 1.6, 2
	w := st.resized(st.reach(lastSample).Value)
	shift := min(max(s.last().Critical-st.centre, -furthest*st.halfWidth), furthest*st.halfWidth)
	// Going at most half way to an end of the parameter's range leaves room for a window.
	w.centre = min(max(st.centre+shift, (st.centre+s.parameter.Min)/2), (st.centre+s.parameter.Max)/2)
	w.halfWidth /= narrowing
	return w
}

// gap is the distance of a value from the bracket.
func (s *search) gap(value float64) float64 { return max(0, s.bracket.Low-value, value-s.bracket.High) }

func (s *search) checkInside() error {
	if critical := s.last().Estimate(); s.gap(critical.Value) > 3*critical.Error {
		return s.noThreshold()
	}
	return nil
}

func (s *search) giveUp(reason string) (shortfall string, err error) {
	if len(s.stages) == 0 {
		return "", usage.Errorf("find %s has no estimate yet: %s", s.bracketText(), reason)
	}
	return reason, s.checkInside()
}

func (s *search) noThreshold() error {
	reason := "the count dies out or stays small at both ends: move or widen the bracket"
	switch {
	case len(s.stages) > 0:
		reason = fmt.Sprintf("runs to t = %v put it at %v: move the bracket there", s.last().Time, s.last().Estimate())
	case s.unit != 0:
		reason = "the count's curvature nowhere changes its sign clearly: try a narrower bracket, or look at single runs"
	case s.allSpread:
		reason = "the count grows steadily at both ends: move or widen the bracket"
	}
	return usage.Errorf("find %s: there is no threshold in this bracket; %s", s.bracketText(), reason)
}
