package sim

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

const (
	// callTime is the aim for one call of an engine: long enough to hide the wait for a device,
	// short enough to notice a cancellation.
	callTime = 100 * time.Millisecond
	// batchRows is the most rows that one call fills.
	batchRows = 4096
	// batchValues bounds those of an ensemble's rows.
	batchValues = 1 << 20
)

// Simulation is a job on its engine. It touches no files.
type Simulation struct {
	*Job
	Engine lattice.Engine
	// Step is the number of steps since t = 0.
	Step int64
	// Elapsed is the time spent in stepping and sampling.
	Elapsed time.Duration
	// Ensemble is nil for one lattice.
	Ensemble *Ensemble

	// callSteps is the number of steps that take about callTime.
	callSteps int64
	// soundStep is the last whose state was given or recorded. Fields may blow up unnoticed between two rows.
	soundStep  int64
	closed     bool
	rows       [][]float64
	initDigest string
	// stepWarning is what checkStep has found, which has looked up to stepChecked.
	stepWarning string
	stepChecked int64
}

// Recorder takes one of the engine's rows, or one of the series. It must not keep the slice.
type Recorder func(t float64, row []float64) error

// Open allocates the job's engine and puts it at t = 0. The caller closes it.
// If a GPU that auto chose fails at that, the job's Plan and Notes change.
func (j *Job) Open() (*Simulation, error) { return j.OpenWith(func(*Simulation) error { return nil }) }

// OpenWith is Open for a caller whose own set-up on the engine is a part of the start.
func (j *Job) OpenWith(setUp func(*Simulation) error) (s *Simulation, err error) {
	// An initial state is checked before the engine is allocated.
	err = j.withInit(func(init *initState) (err error) {
		s, err = j.start(0, func(s *Simulation) error {
			if err := s.begin(init); err != nil {
				return err
			}
			return setUp(s)
		})
		return err
	})
	if err != nil && s != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, err
}

// start opens an engine, which load gives its state at a step. It goes on with the plan's fallback if it must.
func (j *Job) start(step int64, load func(*Simulation) error) (*Simulation, error) {
	s := &Simulation{Job: j, Step: step, soundStep: step, Ensemble: j.newEnsemble()}
	var err error
	if s.Engine, err = j.Plan.Open(); err == nil {
		// A fault on a GPU shows only when something is read back.
		if err = load(s); err == nil && j.Plan.Fallback != nil {
			_, err = s.Measure()
		}
		if err == nil {
			return s, nil
		}
		err = errors.Join(err, s.Close())
	}
	if j.Plan.Fallback == nil {
		return nil, err
	}
	if err := j.fallBack(err); err != nil {
		return nil, err
	}
	return j.start(step, load)
}

// begin sets the state at t = 0, which is random if init is nil.
func (s *Simulation) begin(init *initState) (err error) {
	if init == nil {
		return s.Plan.Reset(s.Engine, s.Settings.Start, s.EngineSeed())
	}
	array := s.Plan.Array()
	hashed := s.newDigester(model.Masked(s.Plan.Model.Rules, array, init))
	if err := array.Copy(s.Engine, hashed); err != nil {
		return err
	}
	if s.initDigest, err = hashed.digest(); err != nil {
		return err
	}
	if err := s.Engine.Begin(s.EngineSeed(), 0); err != nil || init.loadHidden == nil {
		return err
	}
	return init.loadHidden(s.Engine)
}

// Close frees the engine. Calling it again does nothing.
func (s *Simulation) Close() error {
	if s.closed {
		return nil
	}
	s.closed = true
	return s.Engine.Close()
}

// Time is the model's time now.
func (s *Simulation) Time() float64 { return s.TimeAt(s.Step) }

// Measure returns the engine's row for the present state.
func (s *Simulation) Measure() ([]float64, error) {
	row := s.Plan.NewRow()
	return row, s.Engine.Measure(row)
}

// RecordNow records the row of the present state.
func (s *Simulation) RecordNow(record Recorder) error {
	row, err := s.Measure()
	if err != nil {
		return s.failed(err)
	}
	return record(s.Time(), row)
}

// ObserveEnd hands on the present row if it lies between two samples, so that no extinction is missed.
func (s *Simulation) ObserveEnd(observe func(t float64, row []float64)) error {
	if s.IsSampled(s.Step) {
		return nil
	}
	return s.RecordNow(func(t float64, row []float64) error { observe(t, row); return nil })
}

// Series records the present row, and then all others to the job's end.
func (s *Simulation) Series(ctx context.Context, record Recorder) error {
	if err := s.RecordNow(record); err != nil {
		return err
	}
	return s.AdvanceTo(ctx, s.Steps, record)
}

// AdvanceTo steps on to step end, and records the rows on the way unless record is nil. When ctx
// is cancelled it returns that error, and the simulation can go on later.
func (s *Simulation) AdvanceTo(ctx context.Context, end int64, record Recorder) error {
	if err := s.checkRates(end); err != nil {
		return err
	}
	for s.Step < end {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := s.advanceOnce(end, record); err != nil {
			return err
		}
	}
	return nil
}

// StepError is the failure of an engine. Its state is then of no further use.
type StepError struct {
	// Time is the last time at which all was well.
	Time float64
	Err  error
}

func (e *StepError) Error() string {
	return fmt.Sprintf("the run failed after t = %.10g: %v", e.Time, e.Err)
}
func (e *StepError) Unwrap() error { return e.Err }

func (s *Simulation) failed(cause error) *StepError {
	if errors.As(cause, new(model.FaultError)) {
		return &StepError{s.TimeAt(s.soundStep), cause}
	}
	return &StepError{s.Time(), cause}
}

// advanceOnce makes one call of the engine, towards step end.
func (s *Simulation) advanceOnce(end int64, record Recorder) error {
	for s.Step >= s.ratesChecked {
		if err := s.checkRates(end); err != nil {
			return err
		}
	}
	allowed := min(max(s.callSteps, 1), end-s.Step, s.ratesChecked-s.Step)
	steps, rows := s.nextCall(allowed, record != nil)
	began := time.Now()
	filled, failure := s.Engine.Advance(steps, rows)
	took := time.Since(began)
	s.Elapsed += took
	s.sizeNextCall(steps*int64(len(rows)), took)

	first := s.Step
	s.Step += steps * int64(filled)
	for i, row := range rows[:filled] {
		if row == nil {
			continue
		}
		s.soundStep = first + steps*int64(i+1)
		if err := record(s.TimeAt(s.soundStep), row); err != nil {
			return err
		}
	}
	if failure != nil {
		return s.failed(failure)
	}
	return s.checkStep()
}

// nextCall returns the arguments of Engine.Advance for at most allowed steps.
func (s *Simulation) nextCall(allowed int64, sampled bool) (steps int64, rows [][]float64) {
	toRow := s.NextSample(s.Step) - s.Step
	if !sampled || allowed < toRow {
		return allowed, [][]float64{nil}
	}
	count := 1
	if toRow == s.SampleSteps && s.PerDecade == 0 {
		count = int(min(allowed/toRow, batchRows, int64(1+batchValues/s.Plan.Replicas.Lattices()/len(s.Columns()))))
	}
	for len(s.rows) < count {
		s.rows = append(s.rows, s.Plan.NewRow())
	}
	return toRow, s.rows[:count]
}

// sizeNextCall goes by the last call. It grows with care, since steps get slower as populations grow.
func (s *Simulation) sizeNextCall(steps int64, took time.Duration) {
	aim := max(callTime, 4*backend.Overhead(s.Engine))
	fitting := float64(steps) * float64(aim) / float64(max(took, 1))
	s.callSteps = int64(min(fitting, float64(max(4*steps, s.callSteps))))
}
