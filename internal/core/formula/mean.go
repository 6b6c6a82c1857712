package formula

import "math"

// Mean returns that of a formula of t over a span of time. Clip keeps a value, or a bound, within the rate's range.
//
// It takes Gauss's two points, which are exact for a cubic. A piece is halved while its bounds, or its value in the
// middle, show more than those points have seen. So a jump is found, and so is a pulse that lies between them.
func (n *Node) Mean(span Interval, clip func(float64) float64) float64 {
	const negligible, mostPieces, mostHalvings = 1e-6, 64, 24
	var room [2][4]Interval
	pieces, halves := append(room[0][:0], span), room[1][:0]
	at := func(t float64) float64 { return clip(n.At(Point{Time: t})) }
	sum, share, scale := 0.0, 1.0, 0.0
	for halvings := 0; len(pieces) > 0; halvings, share = halvings+1, share/2 {
		mayHalve := halvings < mostHalvings && len(pieces) <= mostPieces
		for _, piece := range pieces {
			middle, reach := (piece.Low+piece.High)/2, (piece.High-piece.Low)/math.Sqrt(12)
			before, after, bounds := at(middle-reach), at(middle+reach), n.Bounds(piece)
			mean, width := before/2+after/2, clip(bounds.High)-clip(bounds.Low)
			scale = max(scale, math.Abs(mean))
			isSmooth := width <= 6*math.Abs(after-before) && math.Abs(at(middle)-mean) <= width/20
			if isUnknown := math.IsNaN(bounds.Low + bounds.High); mayHalve && (isUnknown || !isSmooth && width*share > negligible*scale) {
				halves = append(halves, Interval{piece.Low, middle}, Interval{middle, piece.High})
			} else {
				sum += float64(share * mean)
			}
		}
		pieces, halves = halves, pieces[:0]
	}
	return sum
}
