package formula

// RangeCheck finds the first time at which a formula of t leaves a range. It halves the span of time
// until Bounds rules that out, so a simple formula takes a few steps however long the span is.
type RangeCheck struct {
	Allowed Interval
	// Resolution is the length of a span in which only the middle and the ends are looked at.
	Resolution float64
	// Budget is the number of nodes that may still be evaluated.
	Budget int
}

// Run returns the time up to which the formula is in range. If that is before the span's end, it either
// leaves the range there, or the budget has run out.
func (c *RangeCheck) Run(n *Node, span Interval) (until float64, leaves bool) {
	if c.Budget <= 0 {
		return span.Low, false
	}
	if c.Budget -= n.size; n.Bounds(span).Within(c.Allowed) && c.allows(n, span.High) {
		return span.High, false
	}
	middle := span.Low + (span.High-span.Low)/2
	if span.High-span.Low > c.Resolution && middle > span.Low && middle < span.High {
		if until, leaves = c.Run(n, Interval{span.Low, middle}); leaves || until < middle {
			return until, leaves
		}
		return c.Run(n, Interval{middle, span.High})
	}
	good := span.Low
	for _, t := range []float64{span.Low, middle, span.High} {
		if !c.allows(n, t) {
			return c.crossing(n, good, t), true
		}
		good = t
	}
	return span.High, false
}

func (c *RangeCheck) allows(n *Node, t float64) bool {
	c.Budget -= n.size
	return c.Allowed.has(n.At(Point{Time: t}))
}

// crossing returns the earliest time out of range that bisection finds.
func (c *RangeCheck) crossing(n *Node, good, bad float64) float64 {
	for range 64 {
		if middle := good + (bad-good)/2; c.allows(n, middle) {
			good = middle
		} else {
			bad = middle
		}
	}
	return bad
}
