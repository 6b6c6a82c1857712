package meanfield

import "math"

// wide is fraction · 2^exponent: a number with the digits of a float64, which does not underflow.
// A population can fall to 1e-5000 and still come back.
type wide struct{ fraction, exponent float64 }

func widen(x float64) wide { return wide{x, 0}.normal() }

func widenAll(values []float64) []wide {
	all := make([]wide, len(values))
	for i, x := range values {
		all[i] = widen(x)
	}
	return all
}

// normal brings the fraction back between 1/2 and 1, which times and over leave undone.
func (a wide) normal() wide {
	fraction, shift := math.Frexp(a.fraction)
	return wide{fraction, a.exponent + float64(shift)}
}

func (a wide) isZero() bool      { return a.fraction == 0 }
func (a wide) times(b wide) wide { return wide{a.fraction * b.fraction, a.exponent + b.exponent} }
func (a wide) over(b wide) wide  { return wide{a.fraction / b.fraction, a.exponent - b.exponent} }
func (a wide) log() float64      { return math.Log(a.fraction) + a.exponent*math.Ln2 }

func (a wide) scaled(by float64) wide { return wide{a.fraction * by, a.exponent} }

func (a wide) plus(b wide) wide {
	if a.isZero() || !b.isZero() && b.exponent > a.exponent {
		a, b = b, a
	}
	return wide{a.fraction + b.shifted(a.exponent), a.exponent}.normal()
}

// timesExp returns a · exp(x).
func (a wide) timesExp(x float64) wide {
	doublings := math.Round(x / math.Ln2)
	return wide{a.fraction * math.Exp2(x/math.Ln2-doublings), a.exponent + doublings}.normal()
}

// shifted returns a / 2^exponent, without rounding.
func (a wide) shifted(exponent float64) float64 {
	shift := a.exponent - exponent
	if math.Abs(shift) < 1000 {
		return a.fraction * math.Float64frombits(uint64(int(shift)+1023)<<52) // Faster than Ldexp.
	}
	return math.Ldexp(a.fraction, int(min(max(shift, -5000), 5000)))
}

// float returns 0 for a number so small that a float64 would hold only some of its digits.
func (a wide) float() float64 {
	const smallestNormal = 0x1p-1022
	if x := a.shifted(0); !(math.Abs(x) < smallestNormal) {
		return x
	}
	return 0
}

func floatAll(values []wide) []float64 {
	all := make([]float64, len(values))
	for i, x := range values {
		all[i] = x.float()
	}
	return all
}

// sum keeps the rounding errors of its additions (Knuth's two-sum), so that large terms which
// cancel leave the small ones whole.
type sum struct{ rounded, lost float64 }

func (s *sum) add(x float64) {
	next := s.rounded + x
	part := next - s.rounded
	s.rounded, s.lost = next, s.lost+((s.rounded-(next-part))+(x-part))
}

func (s sum) value() float64 { return s.rounded + s.lost }
