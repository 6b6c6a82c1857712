package spread

import (
	"context"
	"math"
	"slices"
)

// window is a range of the parameter around its threshold.
type window struct{ centre, halfWidth float64 }

// reach is the wanted change in log count from a window's centre to its ends. Less gives a noisy
// slope, and more a curved one.
const reach = 0.65

// locate finds a window by bisection, with runs of one length, starting near a guess if that has a
// width. It reports false if all values spread, or none.
func (s *search) locate(ctx context.Context, guess window, length float64) (window, bool, error) {
	var tried []*probe
	for _, values := range s.candidates(guess) {
		for _, value := range values {
			if slices.ContainsFunc(tried, func(p *probe) bool { return p.value == value }) {
				continue
			}
			p, err := s.judge(ctx, value, length)
			if err != nil {
				return guess, false, err
			}
			tried = append(tried, p)
		}
		if dying, spreading := changeOfSide(tried); dying != nil {
			found, err := s.bisect(ctx, dying, spreading, length)
			return found, true, err
		}
	}
	s.allSpread = tried[0].spreads()
	return guess, false, nil
}

// candidates lists the values to try, in rounds. They end beyond the bracket: short runs cannot tell
// the ends of a narrow one apart, and put the threshold a little off.
func (s *search) candidates(guess window) (rounds [][]float64) {
	low, high, least, most := s.bracket.Low, s.bracket.High, s.parameter.Min, s.parameter.Max
	if guess.halfWidth > 0 {
		for _, far := range []float64{2 * guess.halfWidth, 8 * guess.halfWidth} {
			rounds = append(rounds, []float64{max(least, guess.centre-far), min(most, guess.centre+far)})
		}
	}
	return append(rounds,
		[]float64{low, high},
		[]float64{(3*low + high) / 4, (low + 3*high) / 4},
		[]float64{(least + low) / 2, min(2*high, (high+most)/2)})
}

// judge runs a probe until its side of the threshold is clear, or that it is close.
func (s *search) judge(ctx context.Context, value, length float64) (*probe, error) {
	const judgedSurvivors = 300
	p, err := s.newProbe(value, length)
	if err != nil {
		return nil, err
	}
	return p, s.fill(ctx, p, judgedSurvivors, length, func() bool {
		return p.spreads() || p.bends(-1) && p.slope(meanCount, lastSample, span).Value < 0
	})
}

// changeOfSide returns two neighbouring probes of which one spreads. Of several such pairs it takes
// the one whose other probe has the lowest count, since a model that is frozen does not spread either.
func changeOfSide(probes []*probe) (dying, spreading *probe) {
	slices.SortFunc(probes, func(a, b *probe) int { return int(math.Copysign(1, a.value-b.value)) })
	for i := range probes[1:] {
		a, b := probes[i], probes[i+1]
		if a.spreads() {
			a, b = b, a
		}
		if !a.spreads() && b.spreads() && (dying == nil || a.logCount() < dying.logCount()) {
			dying, spreading = a, b
		}
	}
	return dying, spreading
}

func (s *search) bisect(ctx context.Context, dying, spreading *probe, length float64) (window, error) {
	const mostSteps = 50
	for range mostSteps {
		if spreading.logCount()-dying.logCount() < 2*reach {
			break
		}
		middle, err := s.judge(ctx, (dying.value+spreading.value)/2, length)
		if err != nil {
			return window{}, err
		}
		if middle.spreads() {
			spreading = middle
		} else {
			dying = middle
		}
	}
	s.noteLimit(spreading)
	// It takes a clear bend to count as spreading, so the threshold is nearer to the other probe.
	found := window{dying.value, math.Abs(spreading.value - dying.value)}
	return found.resized(spreading.logCount() - dying.logCount()), nil
}

// resized returns the window with the wanted reach, given the one that it has.
func (w window) resized(measured float64) window {
	const most = 4.0
	if !math.IsNaN(measured) {
		w.halfWidth *= min(max(reach/math.Abs(measured), 1/most), most)
	}
	return w
}
