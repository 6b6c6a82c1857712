package meanfield_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lotka-sim/lotka/meanfield"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func contact(lambda float64) meanfield.Reactions {
	return meanfield.Reactions{States: []string{"empty", "occupied"}, List: []meanfield.Reaction{
		{From: []int{0, 1}, To: []int{1, 1}, Rate: lambda},
		{From: []int{1}, To: []int{0}, Rate: 1},
	}}
}

func Example() {
	system, err := contact(2).System()
	if err != nil {
		panic(err)
	}
	fmt.Println(system.Equations()[1])
	for _, point := range system.FixedPoints() {
		fmt.Printf("%.3f %s\n", point.State, point.Kind())
	}
	// Output:
	// occupied' = 2 empty occupied - occupied
	// [0.000] unstable node
	// [0.500] stable node
}

func TestPairApproximationOfTheContactProcess(t *testing.T) {
	for dim := 1; dim <= 3; dim++ {
		z := float64(2 * dim)
		for _, lambda := range []float64{0.98 * z / (z - 1), 1.02 * z / (z - 1), 5} {
			points, want := must(contact(lambda).Pairs(dim)).FixedPoints(), (lambda*(z-1)-z)/(lambda*(z-1)-1)
			if want < 0 && len(points) == 0 {
				continue
			}
			if len(points) != 1 || !points[0].Stable() || !floats.EqualApprox(points[0].State, []float64{want, want * (1 - 1/lambda)}, 1e-9) {
				t.Errorf("%dD, lambda %v: got %v, want the density %v", dim, lambda, points, want)
			}
		}
	}
}

// Dimers that fill a line leave exp(−2) of it empty (Flory), and the pair approximation is exact there.
func TestPairApproximationOfDimersOnALine(t *testing.T) {
	dimers := meanfield.Reactions{States: []string{"empty", "full"}, List: []meanfield.Reaction{{From: []int{0, 0}, To: []int{1, 1}, Rate: 1}}}
	if got := must(must(dimers.Pairs(1)).Orbit([]float64{0}, 40, 1))[1][0]; math.Abs(got-1+math.Exp(-2)) > 1e-8 {
		t.Errorf("the coverage is %v, want 1 − exp(−2)", got)
	}
}

func TestLotkaVolterra(t *testing.T) {
	const sigma, lambda, mu, rho = 0.1, 0.7, 0.2, 1.5
	free := meanfield.LotkaVolterra{Growth: sigma, Predation: lambda, Conversion: lambda, Death: mu}
	points := must(free.System()).FixedPoints()
	if len(points) != 2 || points[0].Kind() != "saddle" || points[1].Kind() != "centre" || cmplx.Abs(points[1].Eigenvalues[0]-cmplx.Sqrt(-sigma*mu)) > 1e-12 {
		t.Errorf("without a capacity: %v", points)
	}
	for _, state := range must(must(free.System()).Orbit([]float64{3, 0.01}, 7, 100)) {
		if drift := free.FirstIntegral(state[0], state[1]) - free.FirstIntegral(3, 0.01); math.Abs(drift) > 1e-6 {
			t.Fatalf("the first integral drifts by %v", drift)
		}
	}
	free.Capacity = rho
	want := -sigma * mu / (2 * lambda * rho) * (1 - cmplx.Sqrt(1-4*lambda*rho/sigma*(lambda*rho/mu-1)))
	if points = must(free.System()).FixedPoints(); len(points) != 3 || points[1].Kind() != "stable focus" || cmplx.Abs(points[1].Eigenvalues[0]-want) > 1e-12 {
		t.Errorf("with a capacity: %v, want the eigenvalue %v", points, want)
	}
}

func TestLipowskiOrbitEndsAtTheStablePoint(t *testing.T) {
	system := must(meanfield.Lipowski(0.3, 3))
	points, end := system.FixedPoints(), must(system.Orbit([]float64{0.5, 0.5}, 5000, 1))[1]
	x, y := end[0], end[1]
	if len(points) != 3 || !points[1].Stable() || !floats.EqualApprox(points[1].State, end, 1e-7) ||
		math.Abs(0.3*(1-math.Pow(x, 6))-0.7*y) > 1e-7 || math.Abs(x*(2-math.Pow(y, 6))-1) > 1e-7 {
		t.Errorf("the orbit ends at %v, and the fixed points are %v", end, points)
	}
}

func TestALineOfFixedPointsGivesOnlyAFew(t *testing.T) {
	epidemic := meanfield.Reactions{States: []string{"S", "I", "R"}, List: []meanfield.Reaction{
		{From: []int{1, 0}, To: []int{1, 1}, Rate: 3}, {From: []int{1}, To: []int{2}, Rate: 1},
	}}
	points := must(epidemic.System()).FixedPoints()
	if len(points) != 4 || slices.ContainsFunc(points, func(p meanfield.FixedPoint) bool { return p.State[0] != 0 || p.Stable() }) {
		t.Errorf("got %v, want four points without infection", points)
	}
}

// Chaos begins at c = 83. From this start, c = 84 falls in a narrow periodic window.
func TestDelayedMapDoublesItsPeriod(t *testing.T) {
	for c, want := range map[int]int{38: 0, 67: 1, 75: 2, 82: 4, 84: 24, 85: -1} {
		m := meanfield.DelayedMap{Energy: 20, Regrowth: c, Breeding: 0.02, Rate: 1, Prey: 0.75, Predators: 0.01}
		got := must(m.Attractor(100_000))
		if chaotic := got.Lyapunov.Value > 3*got.Lyapunov.Error; got.Period != want || chaotic != (want < 0) {
			t.Errorf("c = %d: period %d with the exponent %v, want %d", c, got.Period, got.Lyapunov, want)
		}
		if _, predators := m.FixedPoint(); want == 0 && math.Abs(got.Section[0]-predators) > 1e-7 {
			t.Errorf("c = %d: at rest at %v, want %v", c, got.Section, predators)
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	failure := func(_ any, err error) error { return err }
	for i, err := range []error{
		failure(meanfield.Lipowski(math.NaN(), 3)),
		failure(meanfield.LotkaVolterra{Death: -1}.System()),
		failure(meanfield.Reactions{States: []string{"a", "b"}, List: []meanfield.Reaction{{From: []int{2}, To: []int{0}}}}.System()),
		failure(contact(1).Pairs(0)),
		failure(must(contact(1).System()).Rate([]float64{1, 2})),
		failure(must(meanfield.LotkaVolterra{Growth: 1}.System()).Orbit([]float64{1, 0}, 1000, 1)),
		failure(meanfield.DelayedMap{}.Attractor(1000)),
	} {
		if err == nil {
			t.Errorf("case %d is accepted", i)
		}
	}
}
