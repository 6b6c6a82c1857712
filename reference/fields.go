package reference

import (
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// fields integrates equations in float64. Each of its arrays holds one field after another.
type fields struct {
	grid
	rules    model.FieldRules
	numerics model.Numerics
	spacing  float64
	array    lattice.Array
	block    *memory.Block
	equations

	state, trial, k1, k2, k3, k4 []float64
	first, step                  int64

	model.Monitor
}

// equations is what differs between the models.
type equations interface {
	// rightHandSide sets k to the derivative of the state at time t, on the sites that move.
	rightHandSide(k, state []float64, t float64)
	// inspect returns the reason why the present state cannot take a step, if there is one.
	inspect() model.Fault
	// couple ends a step.
	couple()
}

// fieldsBytes returns the memory that newFields takes, beside its grid.
func fieldsBytes(rules model.FieldRules, shape lattice.Shape) int {
	return 6 * len(rules.Columns()) * 8 * shape.Sites()
}

// newFields returns the engine. With 32 bits of precision it still computes in 64,
// and rounds the state after each step, so that a checkpoint holds all of it.
func newFields(rules model.FieldRules, shape lattice.Shape, numerics model.Numerics) (lattice.Engine, error) {
	block, err := memory.Allocate(fieldsBytes(rules, shape))
	if err != nil {
		return nil, err
	}
	e := &fields{grid: newGrid(shape, model.WorldOf(rules)), rules: rules, numerics: numerics, array: rules.Array(shape, numerics), block: block}
	e.spacing = model.WorldOf(rules).Spacing()
	switch rules := rules.(type) {
	case model.Hawick:
		e.equations = &hawick{e, rules}
	case model.Equations:
		e.equations = newOwnEquations(e, rules)
	}
	values := memory.View[float64](block.Bytes)
	for _, array := range []*[]float64{&e.state, &e.trial, &e.k1, &e.k2, &e.k3, &e.k4} {
		*array, values = values[:e.array.Len()], values[e.array.Len():]
	}
	return e, e.Begin(0, 0)
}

// laplacian sums over the neighbours that exist, so that a wall gives no flux.
func (e *fields) laplacian(field []float64, site int, neighbours []int) (sum float64) {
	for _, neighbour := range neighbours {
		sum += field[neighbour] - field[site]
	}
	return sum / (e.spacing * e.spacing)
}

// slope sets k to the derivative of the state at a share of the present step.
func (e *fields) slope(k, state []float64, share float64) {
	clear(k)
	e.rightHandSide(k, state, model.StageTime(e.step, share, e.numerics.Dt))
}

// trialState returns the state moved for a time along the slope k.
func (e *fields) trialState(k []float64, time float64) []float64 {
	for i := range e.state {
		e.trial[i] = e.state[i] + time*k[i]
	}
	return e.trial
}

// integrate leaves the state before the step in k1.
func (e *fields) integrate() {
	dt := e.numerics.Dt
	e.slope(e.k1, e.state, 0)
	if e.numerics.Method == model.Euler {
		next := e.trialState(e.k1, dt)
		e.state, e.k1, e.trial = next, e.state, e.k1
		return
	}
	e.slope(e.k2, e.trialState(e.k1, dt/2), 0.5)
	e.slope(e.k3, e.trialState(e.k2, dt/2), 0.5)
	e.slope(e.k4, e.trialState(e.k3, dt), 1)
	for i := range e.state {
		e.k1[i] = e.state[i] + dt/6*(e.k1[i]+2*e.k2[i]+2*e.k3[i]+e.k4[i])
	}
	e.state, e.k1 = e.k1, e.state
}

// round gives the state its precision. It stores no denormal number, as those are slow: a value on
// its way there keeps what it was before the step, so that a decay stalls as on the other back ends.
func (e *fields) round(before []float64) {
	smallest, single := model.SmallestNormal(e.numerics.Precision), e.array.Element == lattice.Float32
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

func (e *fields) takeStep() error {
	fault := e.inspect()
	if err := e.JudgeFault(&fault); err != nil {
		return err
	}
	e.integrate()
	e.couple()
	e.round(e.k1)
	if e.step++; e.step%model.RoundingEvery == 0 {
		return e.Measure(nil)
	}
	return nil
}

func (e *fields) Advance(steps int64, rows [][]float64) (int, error) {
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

func (e *fields) Measure(row []float64) error {
	if err := e.Failure(); err != nil {
		return err
	}
	var means []float64
	for field := range slices.Chunk(e.state, e.sites) {
		means = append(means, pairwiseSum(field)/float64(e.inside))
	}
	copy(row, means)
	return e.JudgeMeans(means, e.step)
}

// pairwiseSum has an error that grows only with the logarithm of the length.
func pairwiseSum(values []float64) float64 {
	if half := len(values) / 2; half > 0 {
		return pairwiseSum(values[:half]) + pairwiseSum(values[half:])
	}
	return values[0]
}

func (e *fields) Read(first int, dst []byte) error {
	for i := range len(dst) / e.array.Element.Size() {
		e.array.Element.Put(dst, i, e.state[first+i])
	}
	return nil
}

func (e *fields) Write(first int, src []byte) error {
	for i := range len(src) / e.array.Element.Size() {
		e.state[first+i] = e.array.Element.Get(src, i)
	}
	return nil
}

func (e *fields) Begin(_ uint64, step int64) error {
	e.first, e.step, e.Monitor = step, step, model.NewMonitor(e.rules, len(e.shape), e.numerics)
	return nil
}

func (e *fields) Updates() float64 { return float64(e.step-e.first) * float64(e.inside) }

func (e *fields) Close() error { return e.block.Free() }
