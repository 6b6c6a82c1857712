package spread

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
)

// Find only searches for the threshold that the settings ask for. Run goes on to measure there.
func (j *Job) Find(ctx context.Context) (*Threshold, error) {
	s, err := j.newSearch()
	if err != nil {
		return nil, err
	}
	return s.threshold(ctx)
}

func (s *search) threshold(ctx context.Context) (*Threshold, error) {
	shortfall, err := s.run(ctx)
	if err != nil {
		return nil, err
	}
	critical := s.last().Estimate()
	critical.Value = min(max(critical.Value, s.parameter.Min), s.parameter.Max)
	return &Threshold{s.bracket, critical, s.tolerance(critical.Value), shortfall, s.maxEvents, s.stages}, nil
}

// runAtThreshold searches, and then runs afresh at the value found. By default that run has half
// the time of the last stage, so that the threshold's error bends it little, and half its replicas.
func (j *Job) runAtThreshold(ctx context.Context) (*Result, error) {
	s, err := j.newSearch()
	if err != nil {
		return nil, err
	}
	found, err := s.threshold(ctx)
	if err != nil {
		return nil, err
	}
	critical, last := found.Critical, s.last()
	time, replicas := *cmp.Or(j.settings.Time, new(last.Time/2)), cmp.Or(j.settings.Replicas, last.Replicas/2+1)
	j.notef("running %d replicas to t = %v at that threshold", replicas, time)
	e, err := j.measure(ctx, critical.Value, j.Seed, time, replicas)
	if err != nil {
		return nil, fmt.Errorf("the threshold is %s = %v, but %w", j.parameter.Name, critical, explain(err))
	}
	r, err := j.result(critical.Value, e)
	if err != nil {
		return nil, err
	}
	if r.Threshold = found; found.Shortfall != "" {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the search ended before it had confirmed the tolerance of %.2g, with %s = %v as its best estimate: %s",
			found.Tolerance, j.parameter.Name, critical, found.Shortfall))
	}
	if s.gap(critical.Value) > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%v is outside the bracket %s, but by less than three errors", critical, j.bracketText()))
	}
	r.Events += s.events
	return r, s.addThresholdError(ctx, r)
}

// addThresholdError measures how the exponents change with the parameter, on both sides of the
// threshold, and adds what its error makes of that to theirs.
func (s *search) addThresholdError(ctx context.Context, r *Result) error {
	const share, fewest = 8, 400
	critical, time := r.Threshold.Critical, r.Last().Time
	// Any distance will do at which the change is clear and still about linear.
	distance := max(critical.Error, s.window.halfWidth*min(4, math.Sqrt(s.last().Time/time)))
	values := []float64{max(critical.Value-distance, s.parameter.Min), min(critical.Value+distance, s.parameter.Max)}
	var sides [2]Exponents
	for i, value := range values {
		e, err := s.measure(ctx, value, s.nextSeed(), time, max(r.Replicas/share, min(r.Replicas, fewest)))
		if errors.As(err, new(*overflow)) {
			sides[i] = e.slopes(0, r.SamplesPerDecade) // They are unknown.
			continue
		}
		if err != nil {
			return err
		}
		sides[i], r.Events = e.slopes(e.last(), r.SamplesPerDecade), r.Events+e.ticks()
	}
	for i, exponent := range r.Exponents.each() {
		change := (sides[1].each()[i].Value - sides[0].each()[i].Value) / (values[1] - values[0])
		exponent.Error = math.Hypot(exponent.Error, change*critical.Error)
	}
	if math.IsNaN(r.Exponents.Eta.Error) {
		r.Warnings = append(r.Warnings, "the exponents have no errors, since runs beside the threshold died out or passed the limit of sites: use a shorter --time or more --replicas")
	}
	return nil
}
