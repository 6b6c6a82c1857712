package spread

import (
	"context"
	"math"
	"slices"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/output/tables"
)

// stage measures where the count's curvature is zero, with runs of one length. Most replicas are
// near that root. Those at the window's ends give only the derivative, in which a quadratic term cancels.
type stage struct {
	window
	length    float64
	low, high *probe
	// near begins with the window's centre. Each further probe is at the root that those before it gave.
	near []*probe
	// earlierResponse is the response of the stage before, or NaN.
	earlierResponse analysis.Estimate
}

func (s *search) newStage(ctx context.Context, w window, length float64) (st *stage, err error) {
	w.halfWidth = min(w.halfWidth, w.centre-s.parameter.Min, s.parameter.Max-w.centre)
	st = &stage{window: w, length: length, near: make([]*probe, 1), earlierResponse: s.response}
	for i, p := range []**probe{&st.low, &st.near[0], &st.high} {
		if *p, err = s.newProbe(w.centre+float64(i-1)*w.halfWidth, length); err != nil {
			return nil, err
		}
	}
	if err := s.fill(ctx, st.near[0], firstSurvivors, length, func() bool { return false }); err != nil {
		return nil, err
	}
	if err := s.extend(ctx, st.near[0], st.replicas()); err != nil {
		return nil, err
	}
	return st, s.extendEnds(ctx, st, st.replicas()/4+1)
}

func (s *search) extendEnds(ctx context.Context, st *stage, replicas int) error {
	for _, p := range []*probe{st.high, st.low} {
		if !st.overflowed() {
			if err := s.extend(ctx, p, replicas); err != nil {
				return err
			}
		}
	}
	return nil
}

// refine multiplies the replicas near the root.
func (s *search) refine(ctx context.Context, st *stage, factor float64) error {
	p, err := s.newProbe(st.root(lastSample).Value, st.length)
	if err != nil {
		return err
	}
	replicas := int((factor-1)*float64(st.replicas())) + 1
	st.near = append(st.near, p)
	return s.extend(ctx, p, replicas)
}

func (st *stage) probes() []*probe { return append([]*probe{st.low, st.high}, st.near...) }

func (st *stage) overflowed() bool {
	return slices.ContainsFunc(st.probes(), func(p *probe) bool { return p.full != nil })
}

func total(probes []*probe, of func(*probe) int) (sum int) {
	for _, p := range probes {
		sum += of(p)
	}
	return sum
}

func (st *stage) replicas() int { return total(st.near, func(p *probe) int { return p.replicas }) }

func (st *stage) survivors() int {
	return total(st.near, func(p *probe) int { return p.survivors(lastSample) })
}

// reach is the measured change in log count at a sample, from the centre to the high end.
func (st *stage) reach(i int) analysis.Estimate {
	low, high := st.low.mean(meanCount, i), st.high.mean(meanCount, i)
	return analysis.Estimate{Value: math.Log(high.Value/low.Value) / 2, Error: math.Hypot(high.Error/high.Value, low.Error/low.Value) / 2}
}

// response is the change in curvature for each unit of reach, which is positive at a threshold. It is
// much noisier than the reach, but by scaling it hardly depends on the length. So the cheaper stages
// before count too, each with a further error for what scaling misses.
func (st *stage) response() analysis.Estimate {
	const changePerStage = 0.08
	if st.overflowed() {
		return tables.Unknown()
	}
	low, high, change := st.low.fittedCurvature(lastSample), st.high.fittedCurvature(lastSample), 2*st.reach(lastSample).Value
	own := analysis.Estimate{Value: (high.Value - low.Value) / change, Error: math.Hypot(high.Error, low.Error) / math.Abs(change)}
	earlier := st.earlierResponse
	earlier.Error = math.Hypot(earlier.Error, changePerStage*earlier.Value)
	if !(math.Abs(own.Value-earlier.Value) < 3*math.Hypot(own.Error, earlier.Error)) {
		return own
	}
	share := own.Error * own.Error / (own.Error*own.Error + earlier.Error*earlier.Error)
	return analysis.Estimate{Value: own.Value + share*(earlier.Value-own.Value), Error: own.Error * math.Sqrt(1-share)}
}

// sensitivity is the derivative of the curvature at a sample by the parameter.
func (st *stage) sensitivity(i int) analysis.Estimate {
	response, measured := st.response(), st.reach(i)
	value := response.Value * measured.Value / st.halfWidth
	return analysis.Estimate{Value: value, Error: math.Abs(value) * math.Hypot(response.Error/response.Value, measured.Error/measured.Value)}
}

// significance is the sensitivity in units of its error. It is positive if the count bends up where it is larger.
func (st *stage) significance() float64 {
	if st.overflowed() {
		return math.NaN()
	}
	sensitivity := st.sensitivity(lastSample)
	return math.Copysign(sensitivity.Value/sensitivity.Error, st.response().Value)
}

// root returns where the curvature at a sample is zero.
func (st *stage) root(i int) analysis.Estimate {
	var value, curvature, noise float64
	for _, p := range st.near {
		share, own := float64(p.replicas)/float64(st.replicas()), p.fittedCurvature(i)
		value, curvature, noise = value+share*p.value, curvature+share*own.Value, math.Hypot(noise, share*own.Error)
	}
	sensitivity := st.sensitivity(i)
	shift := curvature / sensitivity.Value
	// A search is likelier to end on a sensitivity that came out too large, so the error rests on a smaller one.
	cautious := math.Abs(sensitivity.Value) / (1 + sensitivity.Error/math.Abs(sensitivity.Value)/2)
	return analysis.Estimate{Value: value - shift, Error: math.Hypot(noise, shift*sensitivity.Error) / cautious}
}

// drift is the furthest that the root has been from its last value while the time grew fourfold. Its error
// leaves out that the roots share replicas, which matters little, as the earliest is much the noisiest.
func (st *stage) drift() analysis.Estimate {
	late, middle, early := st.root(lastSample), st.root(lastSample-doubling), st.root(lastSample-2*doubling)
	return analysis.Estimate{Value: max(math.Abs(late.Value-middle.Value), math.Abs(late.Value-early.Value)), Error: math.Hypot(late.Error, early.Error)}
}

// offCentre is the rms change in log count from the root to the probes near it. A straight line holds only while that is small.
func (st *stage) offCentre() float64 {
	root, squares := st.root(lastSample).Value, 0.0
	for _, p := range st.near {
		squares += float64(p.replicas) * (p.value - root) * (p.value - root)
	}
	return math.Sqrt(squares/float64(st.replicas())) / st.halfWidth * math.Abs(st.reach(lastSample).Value)
}

// usualShareToCome is the part of its drift that a root has yet to move, if it converges as t^−1.4.
// It converges as t^(−1/ν − θ), where θ is the exponent of the leading correction to scaling.
const usualShareToCome = 0.17

// usualConvergence is the factor by which such a drift falls when the time doubles.
const usualConvergence = 2.6

// driftToCome bounds what a root has yet to move, from its drifts at this length and at half of it.
// If both are clear, and fall more slowly than usual, their ratio is carried on.
func driftToCome(now, before analysis.Estimate) float64 {
	const slowest, fastest = 0.85, 0.2
	share := usualShareToCome
	if now.Value > 3*now.Error && before.Value > 3*before.Error {
		ratio := min(now.Value/before.Value, slowest)
		share = max(share, ratio*ratio/(1-ratio*ratio))
	}
	// A root that turns round stands still for a while, so a clear drift before is not forgotten at once.
	return share * max(now.Value, fastest*(before.Value-2*before.Error))
}
