package meanfield_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lotka-sim/lotka/meanfield"
)

var models = flag.Int("models", 16, "the number of random models")

// randomModel has round rates, rates over a few decades, or over twelve. Every third is symmetric.
func randomModel(random *rand.Rand) (m meanfield.Reactions, start []float64) {
	n, decades := []int{2, 3, 3, 3, 4, 4, 4, 5, 6, 8}[random.IntN(10)], []float64{0, 0, 2, 2, 12}[random.IntN(5)]
	for state := range n {
		m.States, start = append(m.States, fmt.Sprint("s", state)), append(start, 1)
	}
	mirror, images := random.Perm(n), 1
	if random.IntN(3) == 0 {
		images = order(mirror)
	}
	for range 1 + random.IntN(1+3*n/images) {
		rate, a, b := float64(1+random.IntN(3)), random.IntN(n), random.IntN(n)
		if decades > 0 {
			rate = math.Pow(10, decades*(random.Float64()-0.5))
		}
		reaction := []meanfield.Reaction{one(a, b, rate), two(a, b, a, a, rate), two(a, b, random.IntN(n), random.IntN(n), rate)}[random.IntN(3)]
		for range images {
			m.List, reaction = append(m.List, reaction), renumber(reaction, mirror)
		}
	}
	if random.IntN(3) > 0 {
		for state := 1; state < n; state++ {
			start[state] = []float64{0, 1e-40, random.Float64(), random.Float64(), random.Float64()}[random.IntN(5)]
		}
	}
	floats.Scale(1/floats.Sum(start), start)
	return m, start
}

func order(permutation []int) (count int) {
	for power := permutation; ; power = moved(power, inverse(permutation)) {
		if count++; slices.IsSorted(power) {
			return count
		}
	}
}

func inverse(permutation []int) []int {
	back := make([]int, len(permutation))
	for from, to := range permutation {
		back[to] = from
	}
	return back
}

func moved[T any](values []T, to []int) []T {
	result := make([]T, len(to))
	for from, place := range to {
		result[place] = values[from]
	}
	return result
}

func renumber(r meanfield.Reaction, to []int) meanfield.Reaction {
	r.From, r.To = slices.Clone(r.From), slices.Clone(r.To)
	for site := range r.From {
		r.From[site], r.To[site] = to[r.From[site]], to[r.To[site]]
	}
	return r
}

// rewritten returns the same model with other names, and everything in another order.
func rewritten(m meanfield.Reactions, to []int, random *rand.Rand) meanfield.Reactions {
	other := meanfield.Reactions{States: moved([]string{"empty", "prey", "Z", "a", "0", "both", "I", "b"}, random.Perm(8))[:len(to)]}
	for _, i := range random.Perm(len(m.List)) {
		reaction := renumber(m.List[i], to)
		if random.IntN(2) == 0 {
			slices.Reverse(reaction.From)
			slices.Reverse(reaction.To)
		}
		other.List = append(other.List, reaction)
	}
	return other
}

// results holds densities with their states moved.
type results struct {
	orbit  [][]float64
	failed error
	points []string
}

func resultsOf(t *testing.T, system *meanfield.System, start []float64, interval float64, to []int) (r results) {
	t.Helper()
	orbit, err := system.Orbit(start, interval, 10)
	r.failed = err
	for _, state := range orbit {
		if !(floats.Min(state) >= 0 && floats.Max(state) <= 1 && math.Abs(floats.Sum(state[:len(to)])-1) < 1e-14) {
			t.Errorf("the orbit passes through %v", state)
		}
		r.orbit = append(r.orbit, moved(state, to))
	}
	for _, point := range system.FixedPoints() {
		r.points = append(r.points, fmt.Sprintf("%.12g %s %v", moved(point.State, to), point.Kind(), point.Eigenvalues))
	}
	slices.Sort(r.points)
	return r
}

func TestRandomModels(t *testing.T) {
	for seed := range uint64(*models) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(seed, 0))
			m, start := randomModel(random)
			to, dim, fastest, slowest := random.Perm(len(start)), 1+random.IntN(3), 0.0, math.Inf(1)
			other := rewritten(m, to, random)
			for _, reaction := range m.List {
				fastest, slowest = max(fastest, reaction.Rate), min(slowest, reaction.Rate)
			}
			for theory, build := range map[string]func(meanfield.Reactions) *meanfield.System{
				"sites": func(m meanfield.Reactions) *meanfield.System { return must(m.System()) },
				"pairs": func(m meanfield.Reactions) *meanfield.System { return must(m.Pairs(dim)) },
			} {
				system := build(m).AllStates()
				want := resultsOf(t, system, start, 10/slowest, to)
				got := resultsOf(t, build(other).AllStates(), moved(start, to), 10/slowest, slices.Sorted(slices.Values(to)))
				if !reflect.DeepEqual(got, want) {
					t.Errorf("%s of %v:\n%v\nbut rewritten\n%v", theory, m, want, got)
				}
				if want.failed != nil {
					t.Logf("%s: rates %.2g to %.2g: %v", theory, slowest, fastest, want.failed)
				}

				interval := 2 / fastest / float64(len(m.List))
				plain := rungeKutta(siteRates(m), start, interval, 2, 400)
				if theory == "pairs" {
					plain = pairOrbit(m, dim, start, interval, 2, 400)
				}
				expectClose(t, theory, must(system.Orbit(start, interval, 2)), plain, 1e-5)
				// Here the first state is 1 minus the rest, and is not tiny.
				expectClose(t, theory, must(build(m).Orbit(start[1:], interval, 2))[2:], [][]float64{plain[2][1:]}, 1e-5)
			}
			for _, point := range must(m.System()).AllStates().FixedPoints() {
				if speed := floats.Norm(siteRates(m)(point.State), 1); speed > 1e-12*fastest {
					t.Errorf("the fixed point %v of %v moves at %v", point.State, m, speed)
				}
			}
		})
	}
}
