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
	dim      int
	numerics model.Numerics
	element  lattice.Element
	block    *memory.Block
	// smallest is the least normal number of the precision.
	smallest float64

	state, trial, k1, k2, k3, k4 []float64
	first, step                  int64

	model.Monitor
}

// hawickBytes returns the memory that newHawick takes, beside its grid.
func hawickBytes(shape lattice.Shape) int { return 6 * 2 * 8 * shape.Sites() }

// newHawick returns the engine. With 32 bits of precision it still computes in 64,
// and rounds the state after each step, so that a checkpoint holds all of it.
func newHawick(rules model.Hawick, shape lattice.Shape, numerics model.Numerics) (lattice.Engine, error) {
	block, err := memory.Allocate(hawickBytes(shape))
	if err != nil {
		return nil, err
	}
	e := &hawick{grid: newGrid(shape, rules.World), Hawick: rules, dim: len(shape), numerics: numerics, element: rules.Array(shape, numerics).Element, block: block}
	e.Monitor = rules.NewMonitor(len(shape), numerics)
	e.smallest = model.NewLimits[float64](rules, len(shape), numerics).Smallest
	values := memory.View[float64](block.Bytes)
	for _, array := range []*[]float64{&e.state, &e.trial, &e.k1, &e.k2, &e.k3, &e.k4} {
		*array, values = values[:2*e.sites], values[2*e.sites:]
	}
	return e, nil
}

// rulesAt returns those of each kind at a time.
func (e *hawick) rulesAt(t float64) []model.Hawick {
	rules := make([]model.Hawick, e.Landscape.Kinds())
	for kind := range rules {
		rules[kind] = e.At(model.Instant(kind, t))
	}
	return rules
}

// rightHandSide sets k to the derivative of fields at time t. A wall gives no flux.
func (e *hawick) rightHandSide(k, fields []float64, t float64) {
	prey, predators, rules := fields[:e.sites], fields[e.sites:], e.rulesAt(t)
	for site := range e.sites {
		if e.isOutside(site) {
			k[site], k[e.sites+site] = 0, 0
			continue
		}
		h, u, v := &rules[e.kind(site)], prey[site], predators[site]
		var laplaceU, laplaceV float64
		for direction := range e.directions() {
			if neighbour := e.neighbour(site, direction); neighbour != outside {
				laplaceU += prey[neighbour] - u
				laplaceV += predators[neighbour] - v
			}
		}
		k[site] = h.Diffusion[0]*laplaceU + h.Growth*u*(1-u/h.Capacity) - h.Predation*u*v
		k[e.sites+site] = h.Diffusion[1]*laplaceV + h.Conversion*u*v - h.Death*v
	}
}

// trialState returns the state moved for a time along the slope k.
func (e *hawick) trialState(k []float64, time float64) []float64 {
	for i := range e.state {
		e.trial[i] = e.state[i] + time*k[i]
	}
	return e.trial
}

// integrate leaves the state before the step in k1.
func (e *hawick) integrate() {
	dt := e.numerics.Dt
	at := func(share float64) float64 { return model.StageTime(e.step, share, dt) }
	e.rightHandSide(e.k1, e.state, at(0))
	if e.numerics.Method == model.Euler {
		next := e.trialState(e.k1, dt)
		e.state, e.k1, e.trial = next, e.state, e.k1
		return
	}
	e.rightHandSide(e.k2, e.trialState(e.k1, dt/2), at(0.5))
	e.rightHandSide(e.k3, e.trialState(e.k2, dt/2), at(0.5))
	e.rightHandSide(e.k4, e.trialState(e.k3, dt), at(1))
	for i := range e.state {
		e.k1[i] = e.state[i] + dt/6*(e.k1[i]+2*e.k2[i]+2*e.k3[i]+e.k4[i])
	}
	e.state, e.k1 = e.k1, e.state
}

// average replaces a field by its mean over each site's neighbours. A wall counts as the site itself.
func (e *hawick) average(field []float64) {
	for site := range field {
		if e.isOutside(site) {
			e.trial[site] = 0
			continue
		}
		sum, count := 0.0, e.directions()
		for direction := range e.directions() {
			sum += field[e.hop(site, direction)]
		}
		if e.Coupling == model.Inclusive {
			sum, count = sum+field[site], count+1
		}
		e.trial[site] = sum / float64(count)
	}
	copy(field, e.trial)
}

// round gives the state its precision. It stores no denormal number, as those are slow: a value on
// its way there keeps what it was before the step, so that a decay stalls as on the other back ends.
func (e *hawick) round(before []float64) {
	smallest, single := e.smallest, e.element == lattice.Float32
	for i, value := range e.state {
		if math.Abs(value) < smallest && value != 0 {
			if value = before[i]; math.Abs(value) < smallest {
				value = 0
			}
		}
		if single {
			value = float64(float32(value))
		}
		e.state[i] = value
	}
}

func (e *hawick) takeStep() error {
	fault := e.inspect()
	if err := e.JudgeFault(&fault); err != nil {
		return err
	}
	e.integrate()
	if e.Coupling != model.Laplacian {
		e.average(e.state[:e.sites])
		e.average(e.state[e.sites:])
	}
	e.round(e.k1)
	if e.step++; e.step%model.RoundingEvery == 0 {
		return e.Measure(nil)
	}
	return nil
}

func (e *hawick) Advance(steps int64, rows [][]float64) (int, error) {
	for i, row := range rows {
		for range steps {
			if err := e.takeStep(); err != nil {
				return i, err
			}
		}
		if err := e.Measure(row); err != nil {
			return i, err
		}
	}
	return len(rows), nil
}

func (e *hawick) Measure(row []float64) error {
	if err := e.Failure(); err != nil {
		return err
	}
	sites := float64(e.inside)
	means := [2]float64{pairwiseSum(e.state[:e.sites]) / sites, pairwiseSum(e.state[e.sites:]) / sites}
	copy(row, means[:])
	return e.JudgeMeans(means, e.step)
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
	e.first, e.step, e.Monitor = step, step, e.NewMonitor(e.dim, e.numerics)
	return nil
}

func (e *hawick) Updates() float64 { return float64(e.step-e.first) * float64(e.inside) }

func (e *hawick) Close() error { return e.block.Free() }
