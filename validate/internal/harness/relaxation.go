package harness

import (
	"fmt"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// Relaxation compares the mean course of an ensemble from one fixed start, on the fast back end
// and on the reference.
type Relaxation struct {
	System
	Interval          float64
	Samples, Replicas int
	// Bias and Noise make the margin of every point, as in Trial.Margin.
	Bias, Noise float64
}

// Run is a Case's Run.
func (r Relaxation) Run(t *Trial) error {
	slow, err := t.Open(r.System, backend.Reference)
	if err != nil {
		return err
	}
	fast, err := t.Open(r.System, t.Fast())
	if err != nil {
		return err
	}
	if err := slow.Reset(t.Seed()); err != nil {
		return err
	}
	start, err := slow.State()
	if err != nil {
		return err
	}
	expected, err := r.ensemble(t, slow, start)
	if err != nil {
		return err
	}
	measured, err := r.ensemble(t, fast, start)
	if err != nil {
		return err
	}
	for c, column := range slow.Columns() {
		var parts []Comparison
		want, got := Curve{Name: string(backend.Reference)}, Curve{Name: string(t.Fast())}
		for i := range r.Samples {
			time := float64(i+1) * r.Interval
			part := Comparison{fmt.Sprintf("t=%g", time), expected[c][i].Mean(), measured[c][i].Mean(), t.Margin(r.Bias, r.Noise)}
			parts = append(parts, part)
			want.Add(time, part.Expected)
			got.Add(time, part.Measured)
		}
		t.EqualAll(column, parts)
		t.Plot(Overlay{Title: column, X: "t", Y: column, Curves: []Curve{want, got}})
	}
	return nil
}

func (r Relaxation) ensemble(t *Trial, subject *Subject, start *lattice.Dense) ([][]RunningMean, error) {
	means := make([][]RunningMean, len(subject.Columns()))
	for c := range means {
		means[c] = make([]RunningMean, r.Samples)
	}
	for range t.Length(r.Replicas) {
		if err := subject.Begin(start, t.Seed()); err != nil {
			return nil, err
		}
		series, err := subject.Series(r.Interval, r.Samples)
		if err != nil {
			return nil, err
		}
		for c, values := range series {
			for i, value := range values {
				means[c][i].Add(value)
			}
		}
	}
	return means, nil
}
