package stenciltest

import (
	"bytes"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// Solve is Run for a problem that must succeed.
func (p Problem) Solve(t *testing.T, ranks int, open Opener) Outcome {
	t.Helper()
	outcome, err := p.Run(ranks, open)
	if err != nil {
		t.Fatalf("%+v on %d ranks: %v", p, ranks, err)
	}
	return outcome
}

// MeansAreExact checks an engine's means against unrounded arithmetic. The prey are mostly
// ordinary, with segments of every magnitude. The predators are those segments alone, denormal
// numbers included, and cancel but for one tiny value.
func MeansAreExact(t *testing.T, open Opener) {
	const sites, segment = 70001, 1500
	for precision, exponents := range map[int][2]int{32: {-149, 127}, 64: {-1074, 1023}} {
		p := New(lattice.Shape{sites}, model.Laplacian, model.RK4, precision)
		p.Start, p.Steps = lattice.NewDense(p.Array()), 0
		put := func(i int, value float64) { p.Start.Element.Put(p.Start.Data, i, value) }
		random := rand.New(rand.NewPCG(3, 4))
		for i := range sites {
			put(i, 4*random.Float64())
			if i/segment%5 == 4 {
				put(i, math.Ldexp(random.Float64(), -random.IntN(60)))
			}
			if i < sites/2 {
				value := math.Ldexp(random.Float64()-0.5, exponents[0]+random.IntN(exponents[1]-exponents[0]+1))
				put(sites+i, value)
				put(2*sites-1-i, -value)
			}
		}
		put(sites+sites/2, math.Ldexp(1234567, exponents[0]+22))
		outcome := p.Solve(t, 2, open)
		for field, got := range outcome.Rows[0][:2] {
			sum := new(big.Float).SetPrec(2300)
			for i := range sites {
				sum.Add(sum, big.NewFloat(p.Start.Element.Get(p.Start.Data, field*sites+i)))
			}
			if want, _ := new(big.Float).SetPrec(53).Quo(sum, big.NewFloat(sites)).Float64(); got != want || want == 0 {
				t.Errorf("%d bits, field %d: mean %v, want %v", precision, field, got, want)
			}
		}
	}
}

// DenormalsVanish checks that denormal numbers, which are slow, do not outlive a step.
func DenormalsVanish(t *testing.T, open Opener) {
	for precision, smallest := range map[int]float64{32: 0x1p-126, 64: 0x1p-1022} {
		p := New(lattice.Shape{40, 3}, model.Laplacian, model.RK4, precision)
		p.Start = lattice.NewDense(p.Array())
		for i := range p.Start.Len() {
			p.Start.Element.Put(p.Start.Data, i, smallest/4)
		}
		if rows := p.Solve(t, 1, open).Rows; rows != (Outcome{}).Rows {
			t.Errorf("%d bits: means %v", precision, rows)
		}
	}
}

// Resumes checks that a forced run has the same bits if another engine takes over on the way.
func Resumes(t *testing.T, p Problem, open Opener) {
	p = p.Forced()
	p.Steps = 14
	first := p.Solve(t, 1, open)
	p.Steps = 37
	whole := p.Solve(t, 1, open)
	p.Start, p.First, p.Steps = first.State, 3*14, 37-14
	if rest := p.Solve(t, 1, open); !bytes.Equal(rest.State.Data, whole.State.Data) {
		t.Errorf("%v in %v: other bits after a resume", p.Shape, p.World)
	}
}
