package analyze

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/analysis"
	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// streaks returns a lattice in which each site copies the one before it along x, or else is drawn anew.
func streaks(shape lattice.Shape, keep float64) (*lattice.Dense, []Density) {
	return streaksFrom(rand.New(rand.NewPCG(3, 4)), shape, keep)
}

func streaksFrom(random *rand.Rand, shape lattice.Shape, keep float64) (*lattice.Dense, []Density) {
	dense := lattice.NewDense(lattice.Array{Shape: shape, Element: lattice.Uint8, Layers: 1})
	// From a site that is drawn anew, the streaks go once round the lattice.
	sites, first := len(dense.Data), 0
	for random.Float64() < keep {
		first++
	}
	for i := first; i < first+sites; i++ {
		if dense.Data[i%sites] = uint8(random.IntN(2)); i > first && (i >= sites || random.Float64() < keep) {
			dense.Data[i%sites] = dense.Data[(i-1)%sites]
		}
	}
	return dense, []Density{{Name: "ones", ofState: &[256]float64{1: 1}}}
}

func TestAFoldHasTheLatticesStructureFactor(t *testing.T) {
	for _, shape := range []lattice.Shape{{600}, {36, 20}, {12, 8, 20}, {7, 11, 13}} {
		dense, densities := streaks(shape, 0.5)
		field, _ := densities[0].Field(dense.Array, dense, 0, shape)
		want, _ := analysis.StructureFactor(field)
		f := newFold(shape, foldedSides(shape, 100))
		for first := 0; first < len(field.Values); first += 17 {
			f.add(first, field.Values[first:min(first+17, len(field.Values))])
		}
		got, err := f.structure()
		if err != nil || len(got.Values) > 100 || len(got.Values) < 50 {
			t.Fatalf("%v folds to %v: %v", shape, got.Sides, err)
		}
		whole, part := shape.Sides(), lattice.Shape(got.Sides).Sides()
		for i, value := range got.Values {
			x, y, z := i%part[0]*whole[0]/part[0], i/part[0]%part[1]*whole[1]/part[1], i/part[0]/part[1]*whole[2]/part[2]
			if exact := want.Values[x+whole[0]*(y+whole[1]*z)]; math.Abs(value-exact) > 1e-9 {
				t.Fatalf("%v: mode (%d, %d, %d) is %v, want %v", shape, x, y, z, value, exact)
			}
		}
	}
}

// Along x the streaks have C(r) = keep^r / 4, and along the other axes none.
func TestALatticeTooLargeToHoldIsMeasuredInParts(t *testing.T) {
	const keep = 0.7
	for axes, shape := range map[float64]lattice.Shape{1: {512, 512}, 2: {256, 16, 64}} {
		dense, densities := streaks(shape, keep)
		s := newSpace(densities, 4, 1<<15)
		if err := s.add(t.Context(), dense.Array, dense); err != nil {
			t.Fatal(err)
		}
		for r, got := range s.correlations[0][0].Mean()[1:] {
			if want := math.Pow(keep, float64(r+1)) / 4 / axes; math.Abs(got.Value-want) > 4*got.Error || got.Error > want/20 {
				t.Errorf("%v: C(%d) is %v, want %v", shape, r+1, got, want)
			}
		}
		if shells := s.shells[0][0]; !slices.IsSortedFunc(shells, func(a, b analysis.Shell) int { return int(math.Copysign(1, a.Q-b.Q)) }) {
			t.Errorf("%v: the shells are out of order: %v", shape, shells)
		}
	}
}

func TestExponentialLives(t *testing.T) {
	const rate = 0.05
	counts, random := make([]float64, 1000), rand.New(rand.NewPCG(5, 6))
	for range 100_000 {
		counts[int(random.ExpFloat64()/rate)]++
	}
	for _, got := range []analysis.Estimate{InverseLifetime(counts), decayRate(counts)} {
		if math.Abs(got.Value-rate) > 4*got.Error || math.Abs(got.Error/(rate/math.Sqrt(100_000))-1) > 0.3 {
			t.Errorf("the rate is %v, want %v ± %v", got, rate, rate/math.Sqrt(100_000))
		}
	}
}
