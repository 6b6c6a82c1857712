package reproduce

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/lotka-sim/lotka/analysis"
)

// Verdict compares a measurement with a paper.
type Verdict string

// The verdicts.
const (
	Agrees       Verdict = "agrees"
	Differs      Verdict = "differs"
	Inconclusive Verdict = "inconclusive"
)

// Claim is something that a paper says, with our measurement of it. An exact result has the error 0.
type Claim struct {
	Text, Published string
	Measured        analysis.Estimate
	Verdict         Verdict
}

// statement is what a paper says of a number: that it lies from low to high. The constructors below
// are the only source of these ranges, so that no claim has a tolerance of its own.
type statement struct {
	text      string
	low, high float64
}

// printed stands for all that rounds to a number as the paper prints it.
func printed(number string) statement {
	value, _ := strconv.ParseFloat(number, 64) // The texts are constants of this package.
	_, decimals, _ := strings.Cut(number, ".")
	half := 0.5 * math.Pow10(-len(decimals))
	return statement{number, value - half, value + half}
}

// measured allows twice the paper's own error.
func measured(value, deviation float64) statement {
	return statement{fmt.Sprintf("%.5g ± %.2g", value, deviation), value - 2*deviation, value + 2*deviation}
}

// about allows a tenth of the value, for a relation that a paper gives without digits. An exponent
// of zero is allowed 0.1.
func about(value float64) statement {
	margin := math.Abs(value) / 10
	if value == 0 {
		margin = 0.1
	}
	return statement{fmt.Sprintf("about %.4g", value), value - margin, value + margin}
}

// exactly allows for rounding and for the integration of an orbit.
func exactly(value float64) statement {
	const margin = 1e-6
	return statement{fmt.Sprintf("%.6g", value), value - margin, value + margin}
}

func above(bound float64) statement {
	return statement{fmt.Sprint("above ", bound), bound, math.Inf(1)}
}
func below(bound float64) statement {
	return statement{fmt.Sprint("below ", bound), math.Inf(-1), bound}
}

// verdict finds a difference beyond three errors. To agree with a bound, a measurement must clear it
// by three errors. To agree with a range, it must come within two errors, and be sharp enough to
// have failed: its error may be at most half the range's width.
func (s statement) verdict(m analysis.Estimate) Verdict {
	outside := max(s.low-m.Value, m.Value-s.high)
	switch halfWidth := (s.high - s.low) / 2; {
	case outside > 3*m.Error:
		return Differs
	case math.IsInf(halfWidth, 0) && -outside > 3*m.Error:
		return Agrees
	case !math.IsInf(halfWidth, 0) && outside <= 2*m.Error && m.Error <= halfWidth:
		return Agrees
	default:
		return Inconclusive
	}
}

func exact(value float64) analysis.Estimate { return analysis.Estimate{Value: value} }
