package harness

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Confidence is the probability that every pass and every failure of one report is right.
const Confidence = 0.95

// Verdict is the outcome of a check.
type Verdict = string

// The verdicts: the difference is within the margin, is beyond it, or is too uncertain to tell.
const (
	Pass         Verdict = "pass"
	Fail         Verdict = "FAIL"
	Inconclusive Verdict = "inconclusive"
)

func severity(v Verdict) int {
	switch v {
	case Pass:
		return 0
	case Inconclusive:
		return 1
	default:
		return 2
	}
}

// Estimate is a number with its standard error, which is zero if the number is exact.
type Estimate struct {
	Value, Error float64
	// Freedom is the degrees of freedom of the error, as in batches or replicas less one. Zero
	// means so many that they do not matter.
	Freedom float64
}

// Exact returns a number without error.
func Exact(value float64) Estimate { return Estimate{Value: value} }

// Unknown stands for a number that the run was too short to estimate. Its checks are inconclusive.
func Unknown() Estimate { return Estimate{Error: math.Inf(1)} }

// Times returns the estimate multiplied by an exact factor.
func (e Estimate) Times(factor float64) Estimate {
	return Estimate{e.Value * factor, e.Error * math.Abs(factor), e.Freedom}
}

// Comparison claims that two independent estimates are equal within a margin.
type Comparison struct {
	// Label tells the parts of one check apart.
	Label              string
	Expected, Measured Estimate
	Margin             float64
}

func (c Comparison) standardError() float64 { return math.Hypot(c.Expected.Error, c.Measured.Error) }

func (c Comparison) distance() float64 { return math.Abs(c.Measured.Value - c.Expected.Value) }

// reach is how far the difference may be off in one direction, but for the given risk. It is
// Student's quantile, with the Welch-Satterthwaite degrees of freedom.
func (c Comparison) reach(risk float64) float64 {
	const many = 1e4
	spread := c.standardError()
	if !(spread > 0) || math.IsInf(spread, 1) {
		return spread
	}
	inverse := 1 / many
	for _, e := range []Estimate{c.Expected, c.Measured} {
		if e.Freedom > 0 {
			inverse += math.Pow(e.Error/spread, 4) / e.Freedom
		}
	}
	return -spread * distuv.StudentsT{Sigma: 1, Nu: 1 / inverse}.Quantile(risk)
}

// verdict is an equivalence test: the confidence interval of the difference must lie within the
// margin to pass, and outside it to fail. Any one of a check's parts can fail it, so they share
// that risk; a pass needs them all, so it takes no such allowance.
func (c Comparison) verdict(risk float64, parts int) Verdict {
	distance := c.distance()
	switch {
	case math.IsNaN(distance) || math.IsInf(distance, 0):
		return Fail
	case distance+c.reach(risk) <= c.Margin:
		return Pass
	case distance-c.reach(risk/float64(parts)) > c.Margin:
		return Fail
	default:
		return Inconclusive
	}
}

// claim is a check that has not been judged yet.
type claim struct {
	name  string
	parts []Comparison
	note  string
}

// judge returns the verdict, and the part that came closest to failing.
func (c claim) judge(risk float64) (Verdict, Comparison) {
	verdict, worst := Fail, Comparison{Expected: Exact(math.NaN()), Measured: Exact(math.NaN())}
	for i, part := range c.parts {
		v := part.verdict(risk, len(c.parts))
		closer := part.distance()*worst.Margin > worst.distance()*part.Margin
		if i == 0 || severity(v) > severity(verdict) || v == verdict && closer {
			verdict, worst = v, part
		}
	}
	return verdict, worst
}
