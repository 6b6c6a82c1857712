package particles

import (
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

// The sources lie so far apart that a walker's nearest source is its own, and at an odd spacing, so
// that they meet the tiles in different places.
const (
	sourceSpacing = 25
	walkTime      = 4
)

// freeWalk lets predators walk from a grid of sources. None is lost, and their mean square
// displacement is t, shared equally among the axes.
type freeWalk struct{ harness.System }

func (w freeWalk) run(t *harness.Trial) error {
	const walkers = 200_000
	dim := float64(len(w.Shape))
	// The variance of x² over a Poisson number of hops is 2(t/d)² + t/d, and less over a fixed number.
	expected := walkTime / dim
	noise := noiseErrors * math.Sqrt((2*expected*expected+expected)/walkers)
	for _, name := range []backend.Name{backend.Reference, t.Fast()} {
		var squares [3]harness.RunningMean
		lost := 0.0
		subject, err := t.Open(w.System, name)
		if err != nil {
			return err
		}
		for range t.Length(4) {
			missing, err := w.walk(subject, walkers/4, t.Seed(), &squares)
			if err != nil {
				return err
			}
			lost += math.Abs(missing)
		}
		t.Equal(string(name)+": particles lost or gained", harness.Exact(0), harness.Exact(lost), 0)
		var axes []harness.Comparison
		for axis := range w.Shape {
			axes = append(axes, harness.Comparison{
				Label: "xyz"[axis : axis+1], Expected: harness.Exact(expected), Measured: squares[axis].Mean(), Margin: t.Margin(0, noise),
			})
		}
		t.EqualAll(string(name)+": mean square displacement on an axis", axes)
	}
	return nil
}

// walk adds each walker's square displacements to the means, and returns how many are missing.
func (w freeWalk) walk(subject *harness.Subject, walkers int, seed uint64, squares *[3]harness.RunningMean) (missing float64, err error) {
	state, sites := lattice.NewDense(subject.Plan.Array()), w.Shape.Sites()
	each := math.Ceil(float64(walkers) * math.Pow(sourceSpacing, float64(len(w.Shape))) / float64(sites))
	for site := range sites {
		if w.offset(site) == [3]int{} {
			state.Element.Put(state.Data, sites+site, each)
			missing += each
		}
	}
	if err := subject.Begin(state, seed); err != nil {
		return 0, err
	}
	if err := subject.Advance(walkTime); err != nil {
		return 0, err
	}
	if state, err = subject.State(); err != nil {
		return 0, err
	}
	for site := range sites {
		for range int(state.Element.Get(state.Data, sites+site)) {
			missing--
			for axis, distance := range w.offset(site) {
				squares[axis].Add(float64(distance * distance))
			}
		}
	}
	return missing, nil
}

// offset returns where a site lies from its nearest source.
func (w freeWalk) offset(site int) (offset [3]int) {
	for axis, side := range w.Shape {
		offset[axis] = site%side%sourceSpacing - sourceSpacing/2
		site /= side
	}
	return offset
}

// growthAndDecay checks that with lambda = 0 prey grow as exp(sigma·t), and predators decay as exp(−mu·t).
func growthAndDecay(t *harness.Trial) error {
	const (
		sigma, mu, time = 0.25, 0.125, 4
		side, replicas  = 100, 64
	)
	system := harness.System{
		Model: washenberger, Set: settings{"sigma": fmt.Sprint(sigma), "mu": fmt.Sprint(mu), "lambda": "0"},
		Shape: lattice.Cube(2, side), Start: map[string]float64{"prey": 1, "predators": 1},
	}
	grown, left := math.Exp(sigma*time), math.Exp(-mu*time)
	// The counts of a Poisson start: a Yule process has the second moment 2m² − m, and thinning m.
	expected, variance := []float64{grown, left}, []float64{2*grown*grown - grown, left}
	for _, name := range []backend.Name{backend.Reference, t.Fast()} {
		subject, err := t.Open(system, name)
		if err != nil {
			return err
		}
		means, err := meansAt(t, subject, time, replicas)
		if err != nil {
			return err
		}
		for i, column := range subject.Columns() {
			noise := noiseErrors * math.Sqrt(variance[i]/(side*side*replicas))
			t.Equal(string(name)+": "+column, harness.Exact(expected[i]), means[i].Mean(), t.Margin(0, noise))
		}
	}
	return nil
}

// meansAt returns each column's mean at one time, over replicas from the random start.
func meansAt(t *harness.Trial, subject *harness.Subject, time float64, replicas int) ([]harness.RunningMean, error) {
	means := make([]harness.RunningMean, len(subject.Columns()))
	for range t.Length(replicas) {
		if err := subject.Reset(t.Seed()); err != nil {
			return nil, err
		}
		series, err := subject.Series(time, 1)
		if err != nil {
			return nil, err
		}
		for i := range means {
			means[i].Add(series[i][0])
		}
	}
	return means, nil
}
