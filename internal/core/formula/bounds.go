package formula

import "math"

// Interval is the numbers from Low to High. It is NaN where nothing is known, and a value may be NaN itself.
type Interval struct{ Low, High float64 }

// Within reports whether all of i lies in outer.
func (i Interval) Within(outer Interval) bool { return i.Low >= outer.Low && i.High <= outer.High }

func (i Interval) has(value float64) bool { return i.Low <= value && value <= i.High }
func (i Interval) isFinite() bool         { return !math.IsInf(i.Low, 0) && !math.IsInf(i.High, 0) }

func unknown() Interval { return Interval{math.NaN(), math.NaN()} }

func hull(a, b, c, d float64) Interval { return Interval{min(a, b, c, d), max(a, b, c, d)} }

// Bounds returns an interval that holds, up to rounding, all that a formula of t gives over a span of time.
// It is wider than need be where t stands in the formula twice. The span may be infinite.
func (n *Node) Bounds(span Interval) Interval {
	switch n.Op {
	case Number:
		return Interval{n.Value, n.Value}
	case Time:
		return span
	}
	a, b := n.Args[0].Bounds(span), Interval{}
	if len(n.Args) > 1 {
		b = n.Args[1].Bounds(span)
	}
	switch isUnknown := math.IsNaN(a.Low) || math.IsNaN(a.High) || math.IsNaN(b.Low) || math.IsNaN(b.High); {
	case n.Op.IsComparison() && (isUnknown || a.Low <= b.High && b.Low <= a.High):
		return n.Op.overlapBounds(a, b)
	case isUnknown, span.isFinite() && (!a.isFinite() || !b.isFinite()): // An overflow may turn into NaN.
		return unknown()
	default:
		return n.Op.bounds(a, b)
	}
}

// corners serves an operation that is monotonic in each argument.
func (o Op) corners(a, b Interval) Interval {
	at := func(x, y float64) float64 {
		if o == Multiply && (x == 0 || y == 0) { // An infinite bound is never reached.
			return 0
		}
		return o.apply(x, y)
	}
	return hull(at(a.Low, b.Low), at(a.Low, b.High), at(a.High, b.Low), at(a.High, b.High))
}

// overlapBounds is for a comparison whose sides may meet.
func (o Op) overlapBounds(a, b Interval) Interval {
	if a.Low == a.High && a == b {
		return o.corners(a, b)
	}
	return Interval{0, 1}
}

func (o Op) bounds(a, b Interval) Interval {
	switch o {
	case Divide:
		if b.has(0) {
			return unknown()
		}
	case Log:
		if a.has(0) {
			return unknown()
		}
	case Power:
		return powerBounds(a, b)
	case Abs:
		return absBounds(a)
	case Sin:
		return waveBounds(o, a, math.Pi/2)
	case Cos:
		return waveBounds(o, a, 0)
	case Mod:
		return modBounds(a, b)
	}
	return o.corners(a, b)
}

func absBounds(a Interval) Interval {
	bounds := Abs.corners(a, a)
	if a.has(0) {
		bounds.Low = 0
	}
	return bounds
}

func powerBounds(a, b Interval) Interval {
	switch whole := b.Low == b.High && b.Low == math.Trunc(b.Low); {
	case a.has(0) && b.Low < 0, a.Low < 0 && !whole:
		return unknown()
	case whole && math.Mod(b.Low, 2) == 0:
		return Power.corners(absBounds(a), b)
	default:
		return Power.corners(a, b)
	}
}

// waveBounds takes the first crest of a sine or cosine.
func waveBounds(o Op, a Interval, crest float64) Interval {
	if !(a.High-a.Low < 2*math.Pi) || max(-a.Low, a.High) > 1e9 {
		return Interval{-1, 1}
	}
	passes := func(phase float64) bool { return math.Floor((a.High-phase)/(2*math.Pi))*2*math.Pi+phase >= a.Low }
	bounds := o.corners(a, a)
	if passes(crest) {
		bounds.High = 1
	}
	if passes(crest + math.Pi) {
		bounds.Low = -1
	}
	return bounds
}

func modBounds(a, b Interval) Interval {
	switch {
	case b.has(0):
		return unknown()
	case b.Low == b.High && a.isFinite() && a.High-a.Low < math.Abs(b.Low)/2 && mod(a.Low, b.Low) <= mod(a.High, b.Low):
		return Mod.corners(a, b)
	default:
		return Interval{min(b.Low, 0), max(b.High, 0)}
	}
}
