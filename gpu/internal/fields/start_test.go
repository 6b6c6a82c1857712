package fields

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/lattice/ringtest"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl/opengltest"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// openStill opens equations in which nothing can grow, so that no start is too small.
func openStill(t *testing.T, shape lattice.Shape, precision, blockLimit int, ring lattice.Ring) *engine {
	t.Helper()
	rules := model.Hawick{Death: 1, Capacity: math.Inf(1), Diffusion: [2]float64{1, 1}}
	slab := must(stencil.NewSlab(rules, shape, model.Numerics{Dt: 0.05, Method: model.Euler, Precision: precision}, ring))
	e := must(opener(t, blockLimit)(slab))
	t.Cleanup(func() { _ = e.Close() })
	return e.(*engine)
}

func checkStart(t *testing.T, e *engine, prey, predators float64, seed uint64) {
	t.Helper()
	densities := map[string]float64{"prey": prey, "predators": predators}
	must(0, e.Reset(densities, seed))
	start := must(e.Rules.Start(e.Array, densities, seed))
	got, want := make([]byte, e.Slices*e.SliceBytes()), make([]byte, e.Slices*e.SliceBytes())
	for field := range 2 {
		first := field*e.Array.Shape.Sites() + e.FirstSite()
		must(0, e.Read(first, got))
		if must(0, start.Read(first, want)); !bytes.Equal(got, want) {
			t.Errorf("%v in %s from value %d, with %v: the start differs from the host's", e.Array.Shape, e.Array.Element, first, densities)
		}
	}
}

func TestTheStartIsTheHostsInEveryChunkAndRank(t *testing.T) {
	const seed = 0xFEDCBA9876543210
	for _, precision := range []int{32, 64} {
		opengltest.Lint(t, startSource(precision))
		for _, shape := range []lattice.Shape{{1}, {3 * model.StartBlock}, {11, 7, 431}} {
			checkStart(t, openStill(t, shape, precision, 0, nil), 2, 0.3, seed)
		}
		for rank := range 3 {
			checkStart(t, openStill(t, lattice.Shape{37, 1001}, precision, 1<<14, ringtest.Alone(rank, 3)), 2, 0.3, seed)
		}
		// The second of these slabs has value 2^32 of the array in it.
		for _, rank := range []int{1<<18 - 1, 87381} {
			checkStart(t, openStill(t, lattice.Shape{3, 1<<32 + 1}, precision, 0, ringtest.Alone(rank, 1<<18)), 2, 0.3, seed)
		}
	}
}

func TestTheStartIsRoundedAsOnTheHost(t *testing.T) {
	// With few digits there are ties. Just beside those, rounding twice differs from rounding once.
	densities := []float64{0, math.Copysign(0, -1), 1e30, math.SmallestNonzeroFloat64, 1 + 0x1p-30, 0x3p-1052, 0x1p-149, 0x3p-140}
	for _, few := range []float64{1.5, 1.25, 4.0 / 3, 1.2} {
		densities = append(densities, few, math.Nextafter(few, 0), math.Nextafter(few, 2))
	}
	r := rand.New(rand.NewPCG(1, 2))
	for _, exponents := range [][2]int{{-20, 90}, {-155, -120}, {-1055, -1015}} {
		for range 12 {
			densities = append(densities, math.Ldexp(1+r.Float64(), exponents[0]+r.IntN(exponents[1]-exponents[0])))
		}
	}
	for _, precision := range []int{32, 64} {
		e := openStill(t, lattice.Shape{5000}, precision, 0, nil)
		for i := 0; i < len(densities); i += 2 {
			checkStart(t, e, densities[i], densities[i+1], uint64(i))
		}
	}
}

func TestResetBeginsAgainOrRefusesAsTheHostDoes(t *testing.T) {
	e := openStill(t, lattice.Shape{37, 20}, 32, 0, nil)
	checkStart(t, e, 1, 2, 1)
	must(e.Advance(3, [][]float64{nil}))
	if checkStart(t, e, 1, 2, 2); e.Step != 0 {
		t.Errorf("it is at step %d", e.Step)
	}
	e.Rules = model.Hawick{Growth: 1}
	if err := e.Reset(map[string]float64{"prey": 1e-40}, 1); !usage.Is(err) {
		t.Errorf("prey that are too few to grow: got %v", err)
	}
}
