package meanfield_test

import (
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lotka-sim/lotka/meanfield"
)

func one(from, to int, rate float64) meanfield.Reaction {
	return meanfield.Reaction{From: []int{from}, To: []int{to}, Rate: rate}
}

func two(a, b, c, d int, rate float64) meanfield.Reaction {
	return meanfield.Reaction{From: []int{a, b}, To: []int{c, d}, Rate: rate}
}

func model(states string, list ...meanfield.Reaction) meanfield.Reactions {
	return meanfield.Reactions{States: strings.Fields(states), List: list}
}

func expectClose(t *testing.T, what any, got, want [][]float64, tolerance float64) {
	t.Helper()
	if distance := relativeDistance(got, want); !(distance <= tolerance) {
		t.Errorf("%v: off by %.2g of a value; ends at %v, want %v", what, distance, got[len(got)-1], want[len(want)-1])
	}
}

// With slow deaths the prey, which are 1 minus the rest, fall below 1e-16 and below 1e-308, and come back.
func TestTheFirstStateComesBackFromATrough(t *testing.T) {
	for death, time := range map[float64]float64{0.05: 400, 0.002: 4000} {
		hunt := must(model("prey empty pred", two(0, 1, 0, 0, 1), two(2, 0, 2, 2, 5), one(2, 1, death)).System())
		want := inLogarithms(func(x []float64) []float64 {
			return []float64{x[1] - 5*x[2], death*x[2]/x[1] - x[0], 5*x[0] - death}
		}, []float64{0.3, 0.1, 0.6}, time/40, 40, int(time*2))
		if prey := func(x []float64) bool { return x[0] == 0 }; death == 0.002 && (!slices.ContainsFunc(want, prey) || prey(want[40])) {
			t.Errorf("the prey do not pass through a trough below 1e-308")
		}
		expectClose(t, death, must(hunt.AllStates().Orbit(want[0], time/40, 40)), want, 1e-5)
		for i := range want {
			want[i] = want[i][1:]
		}
		expectClose(t, death, must(hunt.Orbit([]float64{0.1, 0.6}, time/40, 40)), want, 1e-5)
		expectClose(t, "in one interval", must(hunt.Orbit([]float64{0.1, 0.6}, time, 1))[1:], want[40:], 1e-5)
	}
}

func TestTwoSpeciesComeBackFromTroughs(t *testing.T) {
	for _, start := range [][]float64{{1, 1e-30}, {1e-200, 1}, {0.5, 1e-200}, {1e-30, 1e-200}} {
		for _, capacity := range []float64{math.Inf(1), 5} {
			equations := meanfield.LotkaVolterra{Growth: 1, Predation: 0.5, Conversion: 0.5, Death: 1}
			if capacity == 5 {
				equations.Capacity = capacity
			}
			want := inLogarithms(func(x []float64) []float64 { return []float64{1 - x[0]/capacity - x[1]/2, x[0]/2 - 1} }, start, 30, 20, 1500)
			if capacity != 5 {
				// A fixed step cannot follow these spikes, but K tells.
				for _, x := range must(must(equations.System()).Orbit(start, 3, 400)) {
					if k := equations.FirstIntegral(x[0], x[1]); min(x[0], x[1]) > 0 && math.Abs(k/equations.FirstIntegral(start[0], start[1])-1) > 1e-9 {
						t.Fatalf("from %v: K is %v at %v", start, k, x)
					}
				}
				continue
			}
			expectClose(t, start, must(must(equations.System()).Orbit(start, 30, 20)), want, 1e-6)
		}
		want := inLogarithms(func(x []float64) []float64 {
			return []float64{0.3*(1-math.Pow(x[0], 4)) - 0.7*x[1], 0.7*x[0]*(1-math.Pow(x[1], 4)) - 0.7*(1-x[0])}
		}, start, 200, 20, 4000)
		got := must(must(meanfield.Lipowski(0.3, 2)).Orbit(start, 200, 20))
		expectClose(t, start, got, want, 1e-6)
		if highest := slices.Max(slices.Concat(got...)); highest > 1 {
			t.Errorf("from %v Lipowski's equations reach %v", start, highest)
		}
	}
}

func TestStatesThatStartAtZero(t *testing.T) {
	chain := must(model("a b c d never", one(0, 1, 1), one(1, 2, 1), one(2, 3, 1), two(4, 0, 4, 4, 9)).System()).AllStates()
	for _, time := range []float64{1e-40, 1e-6, 1, 600} {
		e := math.Exp(-time)
		got := must(chain.Orbit([]float64{1, 0, 0, 0, 0}, time, 1))[1:]
		expectClose(t, time, got, [][]float64{{e, time * e, time * time / 2 * e}}, 1e-9)
		if got[0][4] != 0 {
			t.Errorf("a state that nothing makes has the density %v", got[0][4])
		}
	}
	// These three leave 3e-17 in binary.
	invaded := must(model("invader a b c", two(0, 1, 0, 0, 9)).System())
	if end := must(invaded.Orbit([]float64{0.3, 0.6, 0.1}, 100, 1))[1]; math.Abs(end[0]-0.3) > 1e-12 {
		t.Errorf("an invader that is absent leaves %v", end)
	}
}

func TestPairsNearAnAbsorbingState(t *testing.T) {
	starving := model("empty prey predators", two(0, 1, 1, 1, 2), two(1, 2, 2, 2, 0.9), one(2, 0, 1))
	for _, start := range [][]float64{{0.25, 0.25, 0.5}, {1, 1e-100, 0}, {0, 1, 1e-30}} {
		got := must(must(starving.Pairs(2)).AllStates().Orbit(start, 20, 10))
		expectClose(t, start, got, pairOrbit(starving, 2, start, 20, 10, 2000), 1e-6)
	}
}

func TestStiffRates(t *testing.T) {
	// Two fast exchanges with a slow one between them: a + b relaxes at the rate 1e-6.
	stiff := model("a b c d", one(0, 1, 1e6), one(1, 0, 1e6), one(1, 2, 1e-6), one(2, 1, 1e-6), one(2, 3, 1e6), one(3, 2, 1e6))
	left := (1 + math.Exp(-1)) / 4
	for _, system := range []*meanfield.System{must(stiff.System()), must(stiff.Pairs(2))} {
		expectClose(t, "exchanges", must(system.AllStates().Orbit([]float64{1, 0, 0, 0}, 1e6, 1))[1:], [][]float64{{left, left, 0.5 - left, 0.5 - left}}, 1e-7)
	}
	points := must(stiff.System()).FixedPoints()
	if len(points) != 1 || !points[0].Stable() || math.Abs(real(points[0].Eigenvalues[0])/-1e-6-1) > 1e-2 {
		t.Errorf("got %v, want the slowest eigenvalue −1e-6", points)
	}
	// Fast stirring makes the sites independent.
	stirred := contact(2)
	stirred.List = append(stirred.List, two(0, 1, 1, 0, 1e6))
	expectClose(t, "stirring", must(must(stirred.Pairs(2)).Orbit([]float64{0.1}, 100, 1))[1:], [][]float64{{0.5, 0.25}}, 1e-5)
}

// Two rivals that start level stay level, though the least lead would win.
func TestASymmetricStartStaysSymmetric(t *testing.T) {
	rivals := model("a empty b", two(0, 1, 0, 0, 3), two(1, 2, 2, 2, 3), two(0, 2, 1, 1, 7), one(0, 1, 1), one(2, 1, 1))
	for _, system := range []*meanfield.System{must(rivals.System()), must(rivals.Pairs(2))} {
		if end := must(system.Orbit([]float64{1.0 / 3, 1.0 / 3}, 50, 10))[10]; math.Abs(end[0]+2*end[1]-1) > 1e-12 {
			t.Errorf("the rivals part: %v", end)
		}
	}
}

func TestAnOrbitThatMagnifiesErrorsSaysSo(t *testing.T) {
	// The rivals' race is decided by a lead below the error of a step.
	rivals := model("a empty b", two(0, 1, 0, 0, 3), two(1, 2, 2, 2, 3), two(0, 2, 1, 1, 7), one(0, 1, 1), one(2, 1, 1))
	orbit, err := must(rivals.System()).AllStates().Orbit([]float64{0.25, 0.5 - 0x1p-54, 0.25 + 0x1p-54}, 1, 200)
	if len(orbit) != 201 || err == nil || !strings.Contains(err.Error(), "drifted") {
		t.Errorf("got %d states and the error %v", len(orbit), err)
	}
}

func TestStartsOutOfBoundsAreRefused(t *testing.T) {
	for system, start := range map[*meanfield.System][]float64{
		must(contact(2).System()):                         {1.5},
		must(contact(2).System()).AllStates():             {0.5, 0.4},
		must(contact(2).Pairs(2)):                         {0.5, 0.6},
		must(contact(2).Pairs(2)).AllStates():             {0.1, 0.9, 0.25, 0.25, 0.25},
		must(meanfield.Lipowski(0.3, 3)):                  {2, 0.5},
		must(meanfield.LotkaVolterra{Growth: 1}.System()): {-1, 1},
	} {
		if _, err := system.Orbit(start, 1, 1); err == nil {
			t.Errorf("%v is accepted for %v", start, system.Variables())
		}
	}
}

// exactMap iterates the delayed map as printed, with a thousand digits.
func exactMap(m meanfield.DelayedMap, steps int) (orbit [][]float64) {
	number := func(x float64) *big.Float { return new(big.Float).SetPrec(3400).SetFloat64(x) }
	n, p, eaten := []*big.Float{number(m.Prey)}, number(m.Predators), []*big.Float{}
	for t := 0; t <= steps; t++ {
		prey, _ := n[t].Float64()
		predators, _ := p.Float64()
		orbit, eaten = append(orbit, []float64{prey, predators}), append(eaten, number(0).Mul(n[t], p))
		grown, factor := number((1-m.Prey)/float64(m.Regrowth)), number(0).Add(number(1), number(m.Breeding))
		if t >= m.Regrowth {
			grown.Set(eaten[t-m.Regrowth+1])
		}
		if t >= m.Energy {
			starved := number(1)
			for _, then := range n[t-m.Energy+1:] {
				starved.Mul(starved, number(0).Sub(number(1), then))
			}
			factor.Sub(factor, starved)
		}
		n, p = append(n, grown.Add(grown, n[t]).Sub(grown, eaten[t])), factor.Mul(factor, p)
	}
	return orbit
}

func TestDelayedMapAtTinyDensities(t *testing.T) {
	for _, m := range []meanfield.DelayedMap{
		{Energy: 2, Regrowth: 2000, Breeding: 0.2, Rate: 1, Prey: 0, Predators: 1e-290},
		{Energy: 1, Regrowth: 10, Breeding: 0, Rate: 1, Prey: 0, Predators: 0.5},
		{Energy: 20, Regrowth: 7, Breeding: 0.02, Rate: 1, Prey: 0.1, Predators: 0},
	} {
		const steps = 5000
		prey, predators, err := m.Orbit(steps)
		if err != nil || floats.Max(prey) > 1 {
			t.Fatalf("%+v: plants up to %v, and the error %v", m, floats.Max(prey), err)
		}
		var got [][]float64
		for t := range prey {
			got = append(got, []float64{prey[t], predators[t]})
		}
		expectClose(t, m, got, exactMap(m, steps), 1e-8)
		if m.Regrowth == 2000 && (floats.Min(predators) > 0 || predators[steps] == 0) {
			t.Errorf("the predators do not pass through a trough below 1e-308")
		}
	}
}
