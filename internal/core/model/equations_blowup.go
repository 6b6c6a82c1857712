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
	list := names[len(names)-1]
	if len(names) > 1 {
		list = strings.Join(names[:len(names)-1], ", ") + " and " + list
	}
	m.failure = FaultError(fmt.Sprintf("%s blew up, and became NaN or infinite by t = %.10g: %s", list, float64(f.Step)*m.numerics.Dt, e.likelyCause(m, f)))
}

// likelyCause guesses from the form of the equations, and from what they make of a uniform state with the first means.
// The values that led to the fault are gone.
func (e Equations) likelyCause(m *Monitor, f *Fault) string {
	n, kind := m.numerics, e.UsedKinds()[0]
	diffusion, shorter := e.Diffusion(kind), roundStep(n.Dt/4)
	if m.firstMeans != nil {
		if cause := e.uniformCause(m, f); cause != "" {
			return "the likely cause is " + cause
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

// uniformCause follows a uniform state to a little after the fault, with dt and with a far shorter one. Only a failure
// of one of the fault's own fields counts.
func (e Equations) uniformCause(m *Monitor, f *Fault) string {
	const mostSteps, finer = 1 << 13, 32
	n, kind, taken := m.numerics, e.UsedKinds()[0], f.Step-m.firstStep
	fine, steps, slopes := Numerics{n.Dt / finer, n.Precision, n.Method}, min(taken+taken/4+2, mostSteps), e.SlopesOn(kind)
	p := formula.Point{Time: float64(m.firstStep) * n.Dt, Fields: m.firstMeans, Laplacians: make([]float64, len(slopes))}
	failing := func(steps int64, n Numerics) (field int, last float64, found bool) {
		field, last = followUniform(slopes, p, steps, n)
		return field, math.Abs(last), field >= 0 && f.Fields>>field&1 != 0
	}
	unbounded := func(field int) string {
		return fmt.Sprintf("that %s grows without bound in the equations themselves, whatever the --dt; check their signs, the parameters and the start", e.Names[field])
	}
	var diffusions limiting
	if diffusions.take(e.Diffusion(kind).At(p), 0, n.Method); diffusions.backward {
		return "a negative diffusion, under which the shortest waves grow without bound; check the signs of the Laplacians"
	}
	if field, last, found := failing(steps*finer, fine); found {
		risk, rate := undefinedIn(slopes[field]), e.unstableRate(e.Jacobian(kind), e.Diffusion(kind), p, 0, fine)
		// A pole shows as an absurd rate, and the end of a function's range as a failure at an ordinary value.
		switch isOrdinary := last <= 30*max(1, math.Abs(p.Fields[field])); {
		case risk != "" && (rate*n.Dt > 1e9 || rate == 0 && isOrdinary):
			return fmt.Sprintf("that %s' has met %s; bound that term, as with max(), or change the start", e.Names[field], risk)
		case rate > 0:
			return fmt.Sprintf("that dt %v is too long for the reactions, which have a rate of %.3g; use %s", n.Dt, rate, shorterStep(rate, n))
		}
		return unbounded(field)
	}
	// Euler's method takes up to four times the steps of RK4 to overflow.
	steps = min(4*steps+16, mostSteps)
	if field, _, found := failing(steps, n); found {
		if _, _, too := failing(steps*finer, fine); !too {
			return fmt.Sprintf("that dt %v is too long for the reactions of %s; use --dt %v", n.Dt, e.Names[field], roundStep(fine.Dt))
		}
	}
	if rate := e.unstableRate(e.Jacobian(kind), e.Diffusion(kind), p, m.dim, n); rate > 0 {
		return fmt.Sprintf("that dt %v is too long for the reactions and the diffusion together; use %s", n.Dt, shorterStep(rate, n))
	}
	// Where values reach infinity in a finite time, and so by a leap, some sites may be far ahead of the means.
	if field, last, found := failing(mostSteps*finer, fine); found && last > 1e6 && last < largestValue(n.Precision)/2 {
		return unbounded(field)
	}
	return ""
}

func largestValue(precision int) float64 {
	if precision == 32 {
		return math.MaxFloat32
	}
	return math.MaxFloat64
}

// followUniform takes steps without any Laplacian, by Euler's method, which suffices for a guess. It returns the first field
// that leaves the range of the precision, and its value before that, or else −1.
func followUniform(slopes []*formula.Node, p formula.Point, steps int64, n Numerics) (field int, last float64) {
	largest, next := largestValue(n.Precision), make([]float64, len(slopes))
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
