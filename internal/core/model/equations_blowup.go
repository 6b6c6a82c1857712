package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/formula"
)

// judge words the only fault that Equations have.
func (e Equations) judge(m *Monitor, f *Fault) {
	var names []string
	for field, name := range e.Names {
		if f.Fields>>field&1 != 0 {
			names = append(names, name)
		}
	}
	m.failure = FaultError(fmt.Sprintf("%s blew up, and became NaN or infinite by t = %.10g: %s", strings.Join(names, " and "), float64(f.Step)*m.numerics.Dt, e.likelyCause(m, f)))
}

// likelyCause guesses from the form of the equations, and from what they make of a uniform state with the first means.
// The values that led to the fault are gone.
func (e Equations) likelyCause(m *Monitor, f *Fault) string {
	n, kind, fields := m.numerics, e.UsedKinds()[0], len(e.Names)
	diffusion, shorter := e.Diffusion(kind), roundStep(n.Dt/4)
	if m.firstMeans != nil {
		p := formula.Point{Time: float64(m.firstStep) * n.Dt, Fields: m.firstMeans, Laplacians: make([]float64, fields)}
		var found limiting
		if found.take(diffusion.At(p), 0, n.Method); found.backward {
			return "the likely cause is a negative diffusion, under which the shortest waves grow without bound; check the signs of the Laplacians"
		}
		if cause := e.uniformCause(e.SlopesOn(kind), p, f.Step-m.firstStep, n); cause != "" {
			return cause
		}
		if rate := e.fastestDecay(e.Jacobian(kind), diffusion, p, m.dim, n); rate > 0 {
			return fmt.Sprintf("the likely cause is that dt %v is too long for the reactions and the diffusion together; use --dt %v", n.Dt, roundStep(1/rate))
		}
		// Some sites may have been far ahead of the means.
		if cause := e.uniformCause(e.SlopesOn(kind), p, math.MaxInt32, n); cause != "" {
			return cause
		}
	}
	causes := []string{fmt.Sprintf("dt %v is too long for the reactions somewhere (try --dt %v)", n.Dt, shorter)}
	if diffusion.uses(formula.Field, formula.Laplacian, formula.Time, formula.X, formula.Y, formula.Z) {
		causes[0] = fmt.Sprintf("the diffusion, which is not constant, has outgrown dt %v or turned negative (try --dt %v)", n.Dt, shorter)
	}
	for field, slope := range e.Slopes {
		if risk := undefinedIn(slope); risk != "" && f.Fields>>field&1 != 0 {
			causes = append(causes, fmt.Sprintf("%s' has met %s", e.Names[field], risk))
			break
		}
	}
	return "the likely cause is that " + strings.Join(causes, ", or that ") + "; if a smaller --dt fails at the same time, the equations themselves do"
}

// uniformCause follows a uniform state for a little more than so many steps, with dt and with a far shorter one.
func (e Equations) uniformCause(slopes []*formula.Node, p formula.Point, steps int64, n Numerics) string {
	const mostSteps, finer = 1 << 13, 32
	steps = min(steps+steps/4+2, mostSteps)
	field, last := followUniform(slopes, p, steps*finer, Numerics{n.Dt / finer, n.Precision, n.Method})
	if field < 0 {
		if field, _ = followUniform(slopes, p, steps, n); field < 0 {
			return ""
		}
		return fmt.Sprintf("the likely cause is that dt %v is too long for the reactions of %s; use --dt %v", n.Dt, e.Names[field], roundStep(n.Dt/finer))
	}
	kind, risk := e.UsedKinds()[0], undefinedIn(slopes[field])
	rate := e.fastestDecay(e.Jacobian(kind), e.Diffusion(kind), p, 0, Numerics{Dt: n.Dt / finer, Method: n.Method})
	// A pole shows as an absurd rate, and the end of a function's range as a failure at an ordinary value.
	switch isOrdinary := math.Abs(last) <= 30*max(1, math.Abs(p.Fields[field])); {
	case risk != "" && (rate*n.Dt > 1e9 || rate == 0 && isOrdinary):
		return fmt.Sprintf("the likely cause is that %s' has met %s; bound that term, as with max(), or change the start", e.Names[field], risk)
	case rate > 0:
		return fmt.Sprintf("the likely cause is that dt %v is too long for the reactions, which have a rate of %.3g; use --dt %v", n.Dt, rate, roundStep(1/rate))
	}
	return fmt.Sprintf("the likely cause is that %s grows without bound in the equations themselves, whatever the --dt; check their signs, the parameters and the start", e.Names[field])
}

// followUniform takes steps without any Laplacian, by Euler's method, which suffices for a guess. It returns the first field
// that leaves the range of the precision, and its value before that, or else −1.
func followUniform(slopes []*formula.Node, p formula.Point, steps int64, n Numerics) (field int, last float64) {
	largest, next := map[int]float64{32: math.MaxFloat32, 64: math.MaxFloat64}[n.Precision], make([]float64, len(slopes))
	p.Fields = slices.Clone(p.Fields)
	for range steps {
		for field, slope := range slopes {
			if next[field] = p.Fields[field] + n.Dt*slope.At(p); !(math.Abs(next[field]) <= largest) {
				return field, p.Fields[field]
			}
		}
		p.Time, p.Fields, next = p.Time+n.Dt, next, p.Fields
	}
	return -1, 0
}

// undefinedIn names an operation of a slope that has no value for some arguments, or is empty.
func undefinedIn(n *formula.Node) string {
	for _, arg := range n.Args {
		if risk := undefinedIn(arg); risk != "" {
			return risk
		}
	}
	switch {
	case n.Op == formula.Number && !isFinite(n.Value):
		return "a term that is not finite with these parameters"
	case n.Op == formula.Log:
		return "the log of a number that is not above 0"
	case n.Op == formula.Sqrt:
		return "the sqrt of a negative number"
	case n.Args == nil:
		return ""
	}
	last := n.Args[len(n.Args)-1]
	switch isNumber := last.Op == formula.Number; {
	case (n.Op == formula.Divide || n.Op == formula.Mod) && (!isNumber || last.Value == 0), n.Op == formula.Power && isNumber && last.Value < 0:
		return "a division by zero"
	case n.Op == formula.Power && (!isNumber || last.Value != math.Trunc(last.Value)):
		return "a fractional power of a negative number"
	}
	return ""
}
