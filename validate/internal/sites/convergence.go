package sites

import (
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// convergence measures the order of the checkerboard's error in dt. In a steady state that error
// is too small to resolve quickly, so the cases are the fastest relaxations that have a closed form.
type convergence struct {
	harness.System
	start pattern
	time  float64
	// observe is a number whose exact mean is known.
	observe func(*harness.Subject) (float64, error)
	exact   float64
	// coarse is the larger of two steps. Half of it gets the replicas, and it needs fewer.
	coarse   float64
	replicas int
}

func (c convergence) run(t *harness.Trial) error {
	start := c.start.on(c.Shape)
	coarse, err := c.errorAt(t, start, c.coarse, c.replicas/4)
	if err != nil {
		return err
	}
	fine, err := c.errorAt(t, start, c.coarse/2, c.replicas)
	if err != nil {
		return err
	}
	// Terms beyond dt² raise the order by up to 0.3. A first-order error comes out near 1.1.
	t.Equal(fmt.Sprintf("order of the error, dt = 1/%g to 1/%g", 1/c.coarse, 2/c.coarse),
		harness.Exact(2), order(coarse, fine), tolerance{0.3, 0.06}.margin(t))

	steps, size := []float64{c.coarse / 2, c.coarse}, math.Abs(coarse.Value)
	t.Plot(harness.Overlay{Title: "error against step", X: "dt", Y: "error", LogX: true, LogY: true, Curves: []harness.Curve{
		{Name: "dt²", X: steps, Y: []float64{size / 4, size}},
		{Name: string(t.Fast()), X: steps, Y: []float64{math.Abs(fine.Value), size}, Errors: []float64{fine.Error, coarse.Error}},
	}})
	return nil
}

// order is log2 of the ratio of two errors, which both have to stand well clear of their noise.
func order(coarse, fine harness.Estimate) harness.Estimate {
	noise := math.Hypot(coarse.Error/coarse.Value, fine.Error/fine.Value)
	if !(noise < 0.2) {
		return harness.Unknown()
	}
	return harness.Estimate{Value: math.Log2(math.Abs(coarse.Value / fine.Value)), Error: noise / math.Ln2, Freedom: coarse.Freedom}
}

func (c convergence) errorAt(t *harness.Trial, start *lattice.Dense, dt float64, replicas int) (none harness.Estimate, err error) {
	c.Numerics.Dt = dt
	subject, err := t.Open(c.System, t.Fast())
	if err != nil {
		return none, err
	}
	var average harness.RunningMean
	for range t.Length(replicas) {
		if err := subject.Begin(start, t.Seed()); err != nil {
			return none, err
		}
		if err := subject.Advance(c.time); err != nil {
			return none, err
		}
		value, err := c.observe(subject)
		if err != nil {
			return none, err
		}
		average.Add(value - c.exact)
	}
	return average.Mean(), nil
}

// vacancies is Lipowski's model with r = 1, full of prey but for every seventh site. Each prey has
// exactly one vacant neighbour, so a vacancy is filled at rate 6.
func vacancies(coarse float64, replicas int) convergence {
	const time = 0.25
	return convergence{
		System: harness.System{Model: "lipowski", Set: set{"r": "1"}, Shape: lattice.Cube(3, 56)},
		start:  func(at [3]int) uint8 { return uint8(min(1, (at[0]+2*at[1]+3*at[2])%7)) },
		time:   time, exact: math.Exp(-6 * time), coarse: coarse, replicas: replicas,
		observe: func(subject *harness.Subject) (float64, error) {
			row := make([]float64, len(subject.Columns()))
			err := subject.Engine.Measure(row)
			return 7 * (1 - row[0]), err
		},
	}
}

// stirring swaps unlike neighbours. The mean density then obeys the diffusion equation exactly,
// and a staggered pattern fades as exp(-4t).
func stirring(shape lattice.Shape, coarse float64, replicas int) convergence {
	const time = 0.25
	staggered := pattern(func(at [3]int) uint8 { return uint8((at[0] + at[1] + at[2]) % 2) })
	return convergence{
		System: harness.System{Source: swaps(), Shape: shape},
		start:  staggered, time: time, exact: math.Exp(-4 * time), coarse: coarse, replicas: replicas,
		observe: overlapWith(staggered, shape),
	}
}

// overlapWith measures 1 for a state of zeros and ones that equals the pattern, and -1 for its opposite.
func overlapWith(p pattern, shape lattice.Shape) func(*harness.Subject) (float64, error) {
	var wanted *lattice.Dense
	return func(subject *harness.Subject) (float64, error) {
		if wanted == nil {
			wanted = p.on(shape)
		}
		state, err := subject.State()
		unlike := 0
		for site, value := range state.Data {
			unlike += int(value ^ wanted.Data[site])
		}
		return 1 - 2*float64(unlike)/float64(len(state.Data)), err
	}
}
