package particletest

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// lateStep lies just before the step number outgrows 32 bits.
const lateStep = 1<<32 - 3

// WashenbergerCases returns runs of Washenberger's model that reach every path of its kernels.
func WashenbergerCases() []Case {
	usual := model.Washenberger{Sigma: 0.3, Mu: 0.2, Lambda: 1}
	lowLambda := model.Washenberger{Sigma: 0.2, Mu: 0.3, Lambda: 0.05}
	oneMeal := model.Washenberger{Sigma: 0.2, Mu: 0.1, Lambda: 0.6, OneMeal: true}
	dense := Values{"prey": 1.3, "predators": 0.6}
	return []Case{
		{Name: "uneven tiles in 2D", Rules: usual, Shape: lattice.Shape{75, 83}, Dt: 0.25, Steps: 20, First: lateStep},
		{Name: "1D, about as full as the sparse kernel allows", Rules: lowLambda, Shape: lattice.Shape{1500}, Dt: 0.5, Start: dense, Steps: 12},
		{Name: "3D with one meal", Rules: oneMeal, Shape: lattice.Shape{9, 3, 30}, Dt: 0.125, Start: dense, Steps: 12},
		{Name: "a side of one site", Rules: lowLambda, Shape: lattice.Shape{1, 40}, Dt: 0.25, Start: dense, Steps: 12},
		{
			Name: "crowds on the edges of tiles", Rules: model.Washenberger{Sigma: 0.5, Mu: 0.1, Lambda: 0.3}, Shape: lattice.Shape{16, 64},
			Dt: 0.25, Steps: 4, Counts: map[int]float64{7*16 + 7: 255, 8*16 + 7: 5000, 1024 + 7*16 + 7: 20, 63 * 16: 3000, 1024: 300},
		},
	}
}

// GeramiCases returns runs of Gerami's model that reach every path of its kernels.
func GeramiCases() []Case {
	usual := model.Gerami{Energy: 8, Breeding: 0.2, Regrowth: 7}
	return []Case{
		{Name: "2D, growing from a few", Rules: usual, Shape: lattice.Shape{53, 47}, Steps: 40, First: lateStep},
		{Name: "1D, plants back at once", Rules: model.Gerami{Energy: 3, Breeding: 1, Regrowth: 1}, Shape: lattice.Shape{1300}, Steps: 15},
		{
			Name: "3D, a crowd that starves", Rules: usual, Shape: lattice.Shape{2, 5, 61}, Steps: 20,
			Start: Values{"predators": 0.5}, Counts: map[int]float64{610: 4000},
		},
	}
}
