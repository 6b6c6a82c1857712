package reference

import (
	"math"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// hawick integrates the spatial Lotka-Volterra equations in float64. Each of its arrays holds
// the prey of every site, and then the predators.
type hawick struct {
	grid
	model.Hawick
	numerics model.Numerics
	element  lattice.Element
	block    *memory.Block

	state, trial, k1, k2, k3, k4 []float64
	first, step                  int64
}

// hawickBytes returns the memory that newHawick takes.
func hawickBytes(shape lattice.Shape) int { return 6 * 2 * 8 * shape.Sites() }

// newHawick returns the engine. With 32 bits of precision it still computes in 64,
// and rounds the state after each step, so that a checkpoint holds all of it.
func newHawick(rules model.Hawick, shape lattice.Shape, numerics model.Numerics) (lattice.Engine, error) {
	block, err := memory.Allocate(hawickBytes(shape))
	if err != nil {
		return nil, err
	}
	e := &hawick{grid: newGrid(shape), Hawick: rules, numerics: numerics, element: rules.Array(shape, numerics).Element, block: block}
	values := memory.View[float64](block.Bytes)
	for _, array := range []*[]float64{&e.state, &e.trial, &e.k1, &e.k2, &e.k3, &e.k4} {
		*array, values = values[:2*e.sites], values[2*e.sites:]
	}
	return e, nil
}

// rightHandSide sets k to the time derivative of fields.
func (e *hawick) rightHandSide(k, fields []float64) {
	prey, predators := fields[:e.sites], fields[e.sites:]
	for site := range e.sites {
		u, v := prey[site], predators[site]
		var laplaceU, laplaceV float64
		for direction := range e.directions() {
			neighbour := e.neighbour(site, direction)
			laplaceU += prey[neighbour] - u
			laplaceV += predators[neighbour] - v
		}
		k[site] = e.Diffusion[0]*laplaceU + e.Growth*u*(1-u/e.Capacity) - e.Predation*u*v
		k[e.sites+site] = e.Diffusion[1]*laplaceV + e.Conversion*u*v - e.Death*v
	}
}

// trialState returns the state moved for a time along the slope k.
func (e *hawick) trialState(k []float64, time float64) []float64 {
	for i := range e.state {
		e.trial[i] = e.state[i] + time*k[i]
	}
	return e.trial
}

func (e *hawick) integrate() {
	dt := e.numerics.Dt
	e.rightHandSide(e.k1, e.state)
	if e.numerics.Method == model.Euler {
		copy(e.state, e.trialState(e.k1, dt))
		return
	}
	e.rightHandSide(e.k2, e.trialState(e.k1, dt/2))
	e.rightHandSide(e.k3, e.trialState(e.k2, dt/2))
	e.rightHandSide(e.k4, e.trialState(e.k3, dt))
	for i := range e.state {
		e.state[i] += dt / 6 * (e.k1[i] + 2*e.k2[i] + 2*e.k3[i] + e.k4[i])
	}
}

// average replaces a field by its mean over each site's neighbours.
func (e *hawick) average(field []float64) {
	for site := range field {
		sum, count := 0.0, e.directions()
		for direction := range e.directions() {
			sum += field[e.neighbour(site, direction)]
		}
		if e.Coupling == model.Inclusive {
			sum, count = sum+field[site], count+1
		}
		e.trial[site] = sum / float64(count)
	}
	copy(field, e.trial)
}

// round gives the state its precision. Denormal numbers, which are slow, become zero.
func (e *hawick) round() {
	smallest := 0x1p-1022
	if e.element == lattice.Float32 {
		smallest = 0x1p-126
	}
	for i, value := range e.state {
		if math.Abs(value) < smallest {
			e.state[i] = 0
		} else if e.element == lattice.Float32 {
			e.state[i] = float64(float32(value))
		}
	}
}

func (e *hawick) Advance(steps int64, rows [][]float64) (int, error) {
	for i, row := range rows {
		for range steps {
			e.integrate()
			if e.Coupling != model.Laplacian {
				e.average(e.state[:e.sites])
				e.average(e.state[e.sites:])
			}
			e.round()
			e.step++
		}
		if err := e.Measure(row); err != nil {
			return i, err
		}
	}
	return len(rows), nil
}

func (e *hawick) Measure(row []float64) error {
	sites := float64(e.sites)
	means := []float64{pairwiseSum(e.state[:e.sites]) / sites, pairwiseSum(e.state[e.sites:]) / sites}
	copy(row, means)
	return e.CheckMeans(means, e.step, e.numerics)
}

// pairwiseSum has an error that grows only with the logarithm of the length.
func pairwiseSum(values []float64) float64 {
	if half := len(values) / 2; half > 0 {
		return pairwiseSum(values[:half]) + pairwiseSum(values[half:])
	}
	return values[0]
}

func (e *hawick) Read(first int, dst []byte) error {
	for i := range len(dst) / e.element.Size() {
		e.element.Put(dst, i, e.state[first+i])
	}
	return nil
}

func (e *hawick) Write(first int, src []byte) error {
	for i := range len(src) / e.element.Size() {
		e.state[first+i] = e.element.Get(src, i)
	}
	return nil
}

func (e *hawick) Begin(_ uint64, step int64) error {
	e.first, e.step = step, step
	return nil
}

func (e *hawick) Updates() float64 { return float64(e.step-e.first) * float64(e.sites) }

func (e *hawick) Close() error { return e.block.Free() }
