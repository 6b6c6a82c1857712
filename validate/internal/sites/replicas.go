package sites

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/validate/internal/harness"
)

func replicaCases() []harness.Case {
	const replicas = 8192
	decay := func(sides ...int) harness.Case {
		source := &model.Source{Name: "decay", States: []string{"empty", "A"}, Reactions: []string{"A -> empty @ 1"}}
		return scatter{System: harness.System{Source: source, Shape: sides, Start: densities{"A": 1}, Replicas: replicas}, binomial: true}.asCase()
	}
	starving := harness.System{Model: "lipowski", Set: set{"r": "0"}, Shape: lattice.Shape{8, 4, 8}, Start: densities{"prey": 0, "predators": 1}, Replicas: replicas}
	return []harness.Case{
		sameBits(harness.System{Model: "lipowski", Shape: lattice.Shape{12, 8, 20}, Replicas: 600}),
		sameBits(harness.System{Model: "contact", Shape: lattice.Shape{20, 28}, Replicas: 150}),
		decay(100), decay(16, 12), decay(8, 4, 8),
		scatter{System: starving}.asCase(),
		ensembleMeans(harness.System{Model: "lipowski", Set: set{"r": "0.4"}, Shape: lattice.Shape{12, 8}, Replicas: replicas}),
		ensembleMeans(harness.System{Source: hunters(), Shape: lattice.Shape{4, 4, 8}, Replicas: replicas}),
	}
}

// ensembleMeans compares those after a transient with the reference's, on a lattice so small that its replicas are bundled.
func ensembleMeans(system harness.System) harness.Case {
	const time, ensembles, bias = 3, 4, 0.002
	return newCase("ensemble", system, 1, func(t *harness.Trial) error {
		var means [2][]harness.RunningMean
		var names []string
		for i, name := range []backend.Name{backend.Reference, t.Fast()} {
			subject, err := t.Open(system, name)
			if err != nil {
				return err
			}
			names, means[i] = subject.Columns(), make([]harness.RunningMean, len(subject.Columns()))
			if err := eachReplica(t, subject, time, ensembles, func(column int, value float64) { means[i][column].Add(value) }); err != nil {
				return err
			}
		}
		// A density of N sites scatters by about 1/√N at most, with the correlations that so short a time builds up.
		margin := tolerance{bias, 1 / math.Sqrt(float64(ensembles*system.Replicas*system.Shape.Sites()))}.margin(t)
		for column, name := range names {
			t.Equal("mean of "+name, means[0][column].Mean(), means[1][column].Mean(), margin)
		}
		return nil
	})
}

// eachReplica hands on the columns of each, at a time, for so many ensembles at the default effort.
func eachReplica(t *harness.Trial, subject *harness.Subject, time float64, ensembles int, use func(column int, value float64)) error {
	columns := len(subject.Columns())
	for range t.Length(ensembles) {
		if err := subject.Reset(t.Seed()); err != nil {
			return err
		}
		series, err := subject.Series(time, 1)
		if err != nil {
			return err
		}
		for i, values := range series {
			use(i%columns, values[0])
		}
	}
	return nil
}

// scatter checks that the replicas of an ensemble are independent, by the last column after a unit of time
// in which it only decays. A clock that some of them shared would change the variance of their mean.
type scatter struct {
	harness.System
	// binomial says that the sites decay in continuous time, and so each by itself.
	binomial bool
}

const (
	scatterEnsembles = 8
	// These are the shares of a variance that the schedule may add, and the digits of probabilities that a word shares.
	scheduleBias, sharingBias = 0.02, 0.002
)

func (s scatter) asCase() harness.Case { return newCase("replicas", s.System, 1, s.run) }

func (s scatter) run(t *harness.Trial) error {
	left, err := s.densities(t)
	if err != nil {
		return err
	}
	mean, variance := stat.MeanVariance(left, nil)
	// varianceOf returns that of the means of so many neighbouring replicas, times their number.
	varianceOf := func(group int, bias float64) (_ harness.Estimate, margin float64) {
		var squares harness.RunningMean
		for values := range slices.Chunk(left, group) {
			squares.Add(math.Pow(floats.Sum(values)-float64(group)*mean, 2) / float64(group))
		}
		return squares.Mean(), tolerance{bias, math.Sqrt(2 * float64(group) / float64(scatterEnsembles*s.Replicas))}.margin(t)
	}
	if s.binomial {
		p := math.Exp(-1)
		measured, margin := varianceOf(1, scheduleBias)
		t.Equal("variance over the binomial one", harness.Exact(1), measured.Times(float64(s.Shape.Sites())/(p*(1-p))), margin)
	}
	for _, group := range []int{2, 32, 64} {
		measured, margin := varianceOf(group, sharingBias)
		t.Equal(fmt.Sprintf("variance of %d neighbours' mean over that of independent ones", group), harness.Exact(1), measured.Times(1/variance), margin)
	}
	return nil
}

// densities returns those of the replicas of several ensembles.
func (s scatter) densities(t *harness.Trial) (left []float64, err error) {
	subject, err := t.Open(s.System, t.Fast())
	if err != nil {
		return nil, err
	}
	last := len(subject.Columns()) - 1
	err = eachReplica(t, subject, 1, scatterEnsembles, func(column int, value float64) {
		if column == last {
			left = append(left, value)
		}
	})
	return left, err
}
