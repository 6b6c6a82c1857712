package sim

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/lotka-sim/lotka/internal/core/usage"
)

// Limits on a run's length.
const (
	MaxSteps     = 1 << 48
	MaxSamples   = 1e9
	MaxSnapshots = 1e6
)

// Schedule holds a run's times as whole numbers of the engine's steps.
type Schedule struct {
	StepsPerUnit float64
	// Steps is the run's length. There is a row at every multiple of SampleSteps up to it, and a
	// snapshot at every multiple of SnapshotSteps, unless that is 0.
	Steps, SampleSteps, SnapshotSteps int64
	// PerDecade, if not zero, puts the rows after t = 0 at the steps nearest to 10^(k/PerDecade) instead. SampleSteps is then 1.
	PerDecade int
}

// NextSample returns the step of the first row after a step.
func (s Schedule) NextSample(step int64) int64 {
	if s.PerDecade == 0 {
		return (step/s.SampleSteps + 1) * s.SampleSteps
	}
	n := float64(s.PerDecade)
	for k := math.Floor(n*math.Log10((float64(step)+0.5)/s.StepsPerUnit)) - 1; ; k++ {
		if next := int64(math.Round(math.Pow(10, k/n) * s.StepsPerUnit)); next > step {
			return next
		}
	}
}

// IsSampled reports whether there is a row at a step.
func (s Schedule) IsSampled(step int64) bool { return step == 0 || s.NextSample(step-1) == step }

// TimeAt returns the model's time at a step.
func (s Schedule) TimeAt(step int64) float64 {
	t := float64(step) / s.StepsPerUnit
	if s.StepsPerUnit == math.Trunc(s.StepsPerUnit) {
		return t
	}
	// With a step such as 0.03, the last digit of the quotient is noise.
	t, _ = strconv.ParseFloat(strconv.FormatFloat(t, 'e', 14, 64), 64)
	return t
}

// Rows is the number of rows in a whole series without PerDecade, with that at t = 0.
func (s Schedule) Rows() int64 { return s.Steps/s.SampleSteps + 1 }

func (j *Job) schedule() (err error) {
	j.StepsPerUnit = j.Plan.StepsPerUnit()
	length := float64(DefaultTime)
	if j.Settings.Time != nil {
		length = *j.Settings.Time
	}
	if j.Steps, err = j.wholeSteps("time", length); err != nil {
		return err
	}
	switch j.PerDecade = j.Settings.SamplesPerDecade; {
	case j.PerDecade == 0:
		j.SampleSteps, err = j.wholeSteps("sample", cmp.Or(j.Settings.Sample, DefaultSample))
	case j.Settings.Sample != 0:
		err = usage.Errorf("sample and samples-per-decade both set the times of the rows: keep one")
	default:
		j.SampleSteps = 1
	}
	if err != nil {
		return err
	}
	if j.SnapshotSteps, err = j.wholeSteps("snapshot-every", j.Settings.SnapshotEvery); err != nil {
		return err
	}
	if rows := j.Steps / j.SampleSteps; rows > MaxSamples && j.PerDecade == 0 {
		return usage.Errorf("time %v gives %.3g samples, more than the limit of %g: use a larger --sample", length, float64(rows), MaxSamples)
	}
	if j.SnapshotSteps > 0 && j.Steps/j.SnapshotSteps > MaxSnapshots {
		return usage.Errorf("time %v gives %.3g snapshots, more than the limit of %g: use a larger --snapshot-every",
			length, float64(j.Steps/j.SnapshotSteps), MaxSnapshots)
	}
	return nil
}

// StepAt returns the step nearest to a time. Key names the time in a refusal.
func (s Schedule) StepAt(key string, t float64) (int64, error) {
	exact := t * s.StepsPerUnit
	if !(exact >= 0 && exact <= MaxSteps) {
		return 0, usage.Errorf("%s %v: give a time from 0 to %.3g, which is the limit of 2^48 steps", key, t, MaxSteps/s.StepsPerUnit)
	}
	return int64(math.Round(exact)), nil
}

// wholeSteps rounds a span of time to steps, at least one unless it is 0, and notes a change.
func (j *Job) wholeSteps(key string, span float64) (int64, error) {
	steps, err := j.StepAt(key, span)
	if err != nil || span == 0 {
		return 0, err
	}
	steps = max(steps, 1)
	if math.Abs(j.TimeAt(steps)-span) > 1e-9*span {
		j.Notes = append(j.Notes, fmt.Sprintf("%s %v is not a whole number of steps of %.6g: using %.10g", key, span, j.TimeAt(1), j.TimeAt(steps)))
	}
	return steps, nil
}
