package analysis

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// BurnIn returns the number of samples to drop before a series is steady in both level and
// amplitude. It is 0 unless the start is significantly unlike the rest. It is at most half the
// length, and a result of just that says that the series has not settled.
func BurnIn(series []float64) int { return CommonBurnIn([][]float64{series}) }

// CommonBurnIn returns one [BurnIn] for the series of one run: the longest of theirs. If they
// oscillate, it goes on by less than a period, so that whole cycles remain.
func CommonBurnIn(columns [][]float64) int {
	cut, half := 0, math.MaxInt
	for _, series := range columns {
		cut, half = max(cut, relaxation(series)), min(half, len(series)/2)
	}
	if cut == 0 || cut >= half {
		return min(cut, half)
	}
	// With whole cycles, the plain average agrees with that of the smoothed series.
	var misfits []float64
	for _, series := range columns {
		rest := centred(series[cut:])
		period := periodOf(cosinePowers(rest))
		if period == 0 {
			continue
		}
		if misfits == nil {
			misfits = make([]float64, min(period, half-cut))
		}
		smoothed := withoutCycle(rest, period)
		sum, smoothedSum, variance := 0.0, floats.Sum(smoothed), stat.PopVariance(rest, nil)
		for i := range min(len(misfits), len(smoothed)) {
			gap := sum/float64(len(rest)-i) - smoothedSum/float64(len(smoothed)-i)
			misfits[i] += gap * gap / variance
			sum, smoothedSum = sum-rest[i], smoothedSum-smoothed[i]
		}
	}
	if misfits == nil {
		return cut
	}
	return cut + floats.MinIdx(misfits)
}

// relaxation follows the level and the amplitude, averaged over ever wider windows, and returns
// half as much again as the last of them needs to arrive. Cutting until the rest looks quietest
// would take the large fluctuations out of a steady series, and bias its variance.
func relaxation(series []float64) int {
	n, half := len(series), len(series)/2
	if n < 4 || floats.Min(series) == floats.Max(series) {
		return 0
	}
	series = centred(series)
	powers := cosinePowers(series)
	if hasTrend(powers) || runsAway(series) {
		return half
	}
	// Each of the many windows needs a stricter test than the first sample alone.
	firstDistance, levelDistance, amplitudeDistance := 2.7, 4.0, 4.0
	if periodOf(powers) > 0 {
		amplitudeDistance = 2.7
	}
	floats.AddConst(-stat.Mean(series[half:], nil), series)
	room := floats.MulTo(make([]float64, n), series, series)
	levels, squares := sumsOf(series), sumsOf(room)
	var near, there int
	follow := func(curve []float64, z float64) {
		curveNear, curveThere := arrival(curve, half, z)
		near, there = max(near, curveNear), max(there, curveThere)
	}
	follow(series, firstDistance)
	for width := 2; width <= n/8; width *= 2 {
		follow(levels.averages(room, width), levelDistance)
		amplitudes := squares.averages(room, width)
		for i, square := range amplitudes {
			amplitudes[i] = math.Sqrt(max(0, square))
		}
		follow(amplitudes, amplitudeDistance)
	}
	if near > n*2/5 {
		return half
	}
	// A chance fluctuation can delay the last of the way, so that alone must not cost half the series.
	return min((3*there+1)/2, max(3*near/2, n/3), half-1)
}

// hasTrend reports whether the slowest cosine mode holds much of the power, and far more than the next.
func hasTrend(powers []float64) bool {
	const contrast, others = 20, 8
	return len(powers) > others && powers[0] > contrast*stat.Mean(powers[1:][:others], nil) && powers[0] > floats.Sum(powers)/4
}

// runsAway reports whether the last tenth of a series lies far outside all that its first half did.
func runsAway(series []float64) bool {
	const distance = 10
	mean, deviation := stat.PopMeanStdDev(series[:len(series)/2], nil)
	last, spread := stat.PopMeanStdDev(series[len(series)-1-len(series)/10:], nil)
	return len(series) >= fewestSamples && math.Hypot(last-mean, spread) > distance*deviation
}

// arrival returns when a curve first comes within two standard deviations of its later values, and
// within one, at half at the latest. Both are 0 unless the curve starts more than z deviations away.
func arrival(curve []float64, half int, z float64) (near, there int) {
	const rounding = 1e-7
	var distance float64
	there = half
	for range 2 { // The second pass has more values to judge by.
		mean, deviation := stat.PopMeanStdDev(curve[there:], nil)
		gap := curve[0] - mean
		deviation = math.Copysign(max(deviation, rounding*math.Abs(gap)), gap)
		if distance = gap / deviation; !(distance > z) {
			return 0, 0
		}
		for near = 0; near < half && (curve[near]-mean)/deviation > 2; {
			near++
		}
		for there = near; there < half && (curve[there]-mean)/deviation > 1; {
			there++
		}
	}
	// A deviation from few independent values needs a wider bound, as in Student's t.
	if distance < 3*z && distance < z*(1+(z*z+1)/(2*correlationTimes(curve[there:]))) {
		return 0, 0
	}
	return near, there
}
