package live

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/section"
	"github.com/lotka-sim/lotka/internal/output/figure"
	"github.com/lotka-sim/lotka/internal/run/sim"
)

// run is a simulation without an end, whose parameters can change on the way.
type run struct {
	*sim.Simulation
	camera camera
	series *figure.Series
	row    []float64
	// shift turns the simulation's time into the run's. A change of rates can change the length of a step.
	shift float64
}

// start opens a job at t = 0.
func start(job *sim.Job) (*run, error) {
	r := &run{series: figure.SeriesOf(job.Plan.Model.Rules)}
	var err error
	r.Simulation, err = job.OpenWith(func(s *sim.Simulation) (err error) {
		// The first frame shows whether a GPU runs the camera's shader.
		if r.camera, err = newCamera(s); err == nil && s.Plan.Fallback != nil {
			_, err = r.camera(section.Square(s.Plan.Shape, 1))
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if err := r.RecordNow(r.record); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

func (r *run) time() float64 { return r.Time() + r.shift }

func (r *run) record(t float64, row []float64) error {
	r.series.Add(t+r.shift, row)
	r.row = append(r.row[:0], row...)
	return nil
}

// advance steps towards end until the timeout.
func (r *run) advance(ctx context.Context, end int64, timeout time.Duration) error {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	if err := r.AdvanceTo(ctx, end, r.record); !errors.Is(err, ctx.Err()) {
		return err
	}
	return nil
}

// state is the host's copy of all that an engine holds.
type state struct {
	*lattice.Dense
	hidden bytes.Buffer
}

func (r *run) save() (*state, error) {
	array := r.Plan.Array()
	if budget := memory.Available(); array.Bytes() > budget.Bytes/2 {
		return nil, fmt.Errorf("a change copies the lattice (%s), and memory is short; use a smaller --size", memory.Format(array.Bytes()))
	}
	var saved state
	var err error
	if saved.Dense, err = array.ReadAll(r.Engine); err != nil {
		return nil, err
	}
	if hidden, has := r.Engine.(lattice.HiddenState); has {
		err = hidden.SaveHidden(&saved.hidden)
	}
	return &saved, err
}

// switchJob goes on from a saved state under another job, since engines have their rates built in.
// The run's engine must be closed, and stays so after an error.
func (r *run) switchJob(job *sim.Job, saved *state) error {
	engine, err := job.Plan.Open()
	if err != nil {
		return err
	}
	next, array := &sim.Simulation{Job: job, Engine: engine, Step: r.Step}, job.Plan.Array()
	forced := model.WorldOf(job.Plan.Model.Rules).Forced()
	if forced && job.StepsPerUnit != r.StepsPerUnit {
		// Formulas take t from the step, so that must be counted anew in steps of the new length.
		next.Step = int64(math.Ceil(r.time() * job.StepsPerUnit))
	}
	begin := func() error {
		if err := array.Copy(engine, model.Masked(job.Plan.Model.Rules, array, saved)); err != nil {
			return err
		}
		return engine.Begin(job.EngineSeed(), next.Step)
	}
	err = begin()
	// What is hidden may lie on sites that are now outside.
	hidden, has := engine.(lattice.HiddenState)
	if has && err == nil && sameLandscape(r.Job, job) && hidden.LoadHidden(bytes.NewReader(saved.hidden.Bytes())) != nil {
		// Energies or ages that the new parameters do not allow start afresh.
		err = begin()
	}
	if err == nil {
		r.camera, err = newCamera(next)
	}
	if err != nil {
		return errors.Join(err, engine.Close())
	}
	if !forced {
		r.shift = r.time() - next.Time()
	}
	r.Simulation = next
	return nil
}

// sameLandscape is false after a change of a parameter that the landscape's formula uses.
func sameLandscape(a, b *sim.Job) bool {
	placed := a.Plan.Model
	if placed.Landscape == nil {
		return true
	}
	tree, err := sim.ParseLandscape(placed.Landscape.Formula, placed.Definition)
	// A map has no formula.
	return err != nil || !slices.ContainsFunc(tree.Parameters(), func(name string) bool { return placed.Values[name] != b.Plan.Model.Values[name] })
}
