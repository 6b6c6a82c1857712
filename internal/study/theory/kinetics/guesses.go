package kinetics

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/formula"
)

func (s *System) newSearch(start []float64) *search {
	scales := append([]float64{1}, start...)
	for _, slope := range s.slopes {
		for number := range slope.Without(formula.Field, formula.Laplacian) {
			scales = append(scales, number.Value)
		}
	}
	scales = slices.DeleteFunc(scales, func(x float64) bool { return x == 0 || !isFinite(x) })
	for i, x := range scales {
		scales[i] = math.Abs(x)
	}
	return &search{System: s, random: rand.New(rand.NewPCG(1, 2)), scales: scales, smallest: slices.Min(scales), largest: slices.Max(scales), spare: 150_000}
}

// guesses yields the end of the orbit, the start, all states of zeros and ones, and then random ones.
// With each comes the way in which newton is to take it.
func (s *search) guesses(start []float64) iter.Seq2[[]float64, bool] {
	return func(yield func([]float64, bool) bool) {
		if !yield(s.settled(start), false) || !yield(slices.Clone(start), false) {
			return
		}
		for i := range 1000 * (1 + len(start)) {
			guess := make([]float64, len(start))
			if i/2 < 1<<len(start) {
				for field := range guess {
					guess[field] = float64(i / 2 >> field & 1)
				}
			} else {
				s.draw(guess)
			}
			if !yield(guess, i%2 == 1) {
				return
			}
		}
	}
}

// draw fills a guess. Its fields share a scale or have their own, and some are 0 or near those of points found before.
func (s *search) draw(guess []float64) {
	random, scale := s.random, s.drawScale()
	ownScales, borrows := random.IntN(2) == 0, random.IntN(3) == 0 && s.found != nil
	zeros, negatives := 0.25*float64(random.IntN(3)), 0.5*float64(random.IntN(2))
	for field := range guess {
		if ownScales {
			scale = s.drawScale()
		}
		switch {
		case random.Float64() < zeros:
			continue
		case borrows && random.IntN(4) > 0:
			guess[field] = s.found[random.IntN(len(s.found))][field] * math.Exp(random.NormFloat64()*math.Pow10(-random.IntN(4)))
		default:
			guess[field] = scale * math.Exp(random.NormFloat64())
		}
		if random.Float64() < negatives {
			guess[field] = -guess[field]
		}
	}
}

// drawScale goes by the numbers in the equations, since fixed points tend to lie at their products and ratios.
func (s *search) drawScale() float64 {
	number := func() float64 {
		return math.Pow(s.scales[s.random.IntN(len(s.scales))], float64(2*s.random.IntN(2)-1))
	}
	switch s.random.IntN(5) {
	case 0:
		return 1
	case 1:
		return number()
	case 2:
		return number() * number()
	case 3:
		return math.Pow(s.largest/s.smallest, 2*s.random.Float64()-1)
	default:
		return math.Pow(10, 3*s.random.NormFloat64())
	}
}

// settled follows the orbit until it rests, or for some thousand steps. Unlike Newton's method, it keeps what the equations conserve.
func (s *search) settled(start []float64) []float64 {
	orbit := &stepper{System: s.System, state: start, tolerance: 1e-8, spare: 3000}
	for span := 1e-3 / s.largest; span < 1e9/s.smallest && !s.isFixed(orbit.state); span *= 2 {
		if orbit.advance(span) != nil {
			break
		}
	}
	return slices.Clone(orbit.state)
}
