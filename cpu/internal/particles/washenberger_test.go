package particles

import (
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
	"github.com/lotka-sim/lotka/internal/scheme/particles/particletest"
)

// laneCases have tiles enough for the vector kernels, which take them down every path.
func laneCases() []particletest.Case {
	type values = particletest.Values
	usual := model.Washenberger{Sigma: 0.3, Mu: 0.2, Lambda: 0.5}
	crowds := map[int]float64{}
	for i := range 120 {
		crowds[i*211%(2*96*64)] = float64(244 + i%16)
	}
	return []particletest.Case{
		{Name: "more tiles than lanes", Rules: usual, Shape: lattice.Shape{250, 203}, Dt: 0.125, Steps: 6, First: 1<<32 - 3},
		{Name: "every class of tile in 3D", Rules: usual, Shape: lattice.Shape{29, 27, 26}, Dt: 0.25, Steps: 4},
		{Name: "uneven tiles in 1D", Rules: usual, Shape: lattice.Shape{20011}, Dt: 0.5, Steps: 4},
		{Name: "sides of one site and of one tile", Rules: usual, Shape: lattice.Shape{1, 3, 600}, Dt: 0.5, Start: values{"prey": 2, "predators": 1}, Steps: 4},
		{Name: "nearly empty", Rules: usual, Shape: lattice.Shape{200, 200}, Dt: 1.0 / 64, Start: values{"prey": 0.01, "predators": 0.002}, Steps: 10},
		{Name: "all is certain", Rules: model.Washenberger{Sigma: 1, Mu: 1, Lambda: 1}, Shape: lattice.Shape{64, 64}, Dt: 0.25, Start: values{"predators": 1}, Steps: 4},
		{
			Name: "one meal", Rules: model.Washenberger{Sigma: 0.2, Lambda: 0.6, OneMeal: true}, Shape: lattice.Shape{64, 64}, Dt: 0.25,
			Start: values{"prey": 2, "predators": 1}, Steps: 4,
		},
		{Name: "sites on both sides of a full cell", Rules: usual, Shape: lattice.Shape{96, 64}, Dt: 1.0 / 64, Counts: crowds, Steps: 6},
		{
			Name: "sites that fill up during a visit", Rules: model.Washenberger{Sigma: 1, Mu: 0.1, Lambda: 0.002}, Shape: lattice.Shape{1, 2, 400}, Dt: 0.125,
			Start: values{"prey": 190, "predators": 20}, Steps: 1,
		},
		{
			Name: "the largest sums", Rules: model.Washenberger{Lambda: 0.001}, Shape: lattice.Shape{1024}, Dt: 1.0 / 64,
			Start: values{"prey": 100, "predators": 100}, Steps: 2,
		},
	}
}

func TestWashenbergerEqualsItsPlainKernelOnAnyThreads(t *testing.T) {
	for _, c := range slices.Concat(particletest.WashenbergerCases(), particletest.WashenbergerLandscapeCases(t), laneCases()) {
		run := func(options Options) particletest.Result {
			engine, err := NewWashenberger(c.Rules.(model.Washenberger), c.Shape, c.Numerics(), options)
			particletest.Must(t, err)
			return c.Run(t, engine)
		}
		want := run(Options{Threads: 1, plain: true})
		for _, options := range optionSets() {
			particletest.Same(t, c.Name, run(options), want)
		}
	}
}

func TestCountsKeepTheirValuesAroundAFullCell(t *testing.T) {
	engine, err := newWashenberger(nil, scheme.NewTiling(lattice.Shape{8}, [3]bool{}), nil, Options{})
	particletest.Must(t, err)
	for _, count := range []uint32{254, 255, 256, 255, 70000, 3, 255, 1 << 26, 0} {
		engine.set(0, 5, count)
		low, high := engine.parts(0)
		if got, sum := engine.get(0, 5), uint32(low[5])+high[5]; got != count || sum != count {
			t.Errorf("the count %d reads as %d, and its parts add up to %d", count, got, sum)
		}
	}
	particletest.Must(t, engine.Close())
}
