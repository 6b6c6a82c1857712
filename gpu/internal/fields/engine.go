package fields

import (
	"cmp"
	"slices"

	"github.com/lotka-sim/lotka/gpu/internal/dispatch"
	"github.com/lotka-sim/lotka/gpu/internal/download"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

type engine struct {
	stencil.Slab
	dispatch.Choice
	device    *opengl.Device
	stepper   stepper
	numbers   *numbers
	reducer   *reducer
	samples   samples
	grid      *grid
	starter   *opengl.Program
	downloads download.Pipeline
	// exchange is nil without a ring.
	exchange *exchange
}

func (e *engine) allocate(c *opengl.Context, p *Plan) (err error) {
	if e.reducer, err = newReducer(c, sumFormatOf(&e.Slab)); err != nil {
		return err
	}
	e.samples = newSamples(c, e.reducer.sumFormat, faultBytes(&e.Slab))
	if e.Choice, e.stepper, err = p.choose(c, e.samples.faults(0)); err != nil {
		return err
	}
	e.Reason = cmp.Or(e.Reason, p.reason)
	e.numbers, e.grid = newNumbers(c, &e.Slab), newGrid(c, &e.Slab, e.Slices, p.arrays(e.Way), p.margin())
	e.grid.setWorld(c, &e.Slab, func(_ int, read reader) reader { return read })
	if e.Ring != nil {
		e.exchange = newExchange(c, &e.Slab, p.arrays(e.Way), p.margin())
	}
	return nil
}

func (e *engine) Advance(steps int64, rows [][]float64) (filled int, err error) {
	for stops := range slices.Chunk(slices.Collect(e.Stops(steps, rows)), batch) {
		samples, err := e.sample(stops)
		if err != nil {
			return filled, err
		}
		for i, stop := range stops {
			e.Fault.Merge(&samples[i].fault)
			if err := e.Report(stop, samples[i].totals); err != nil {
				return filled, err
			}
			if stop.EndsRow {
				filled++
			}
		}
	}
	return filled, nil
}

// sample steps through at most a batch of stops.
func (e *engine) sample(stops []stencil.Stop) (samples []sample, err error) {
	err = e.device.Do(func(c *opengl.Context) error {
		q := &queue{c: c, numbers: e.numbers, share: 1}
		for i, stop := range stops {
			q.faults = e.samples.faults(i)
			if err := e.stepTo(q, stop.Step); err != nil {
				return err
			}
			if stop.NeedsTotals() {
				e.reducer.add(c, e.grid, e.samples.totals(i))
			}
		}
		samples, err = e.samples.collect(c, &e.Slab, stops)
		return err
	})
	return samples, err
}

func (e *engine) stepTo(q *queue, step int64) error {
	if e.Ring == nil {
		e.stepper.advance(q, e.grid, e.Step, int(step-e.Step), span{0, e.Slices})
		e.Step = step
	}
	for ; e.Step < step; e.Step++ {
		if err := e.stepOnRing(q); err != nil {
			return err
		}
	}
	return nil
}

func (e *engine) Measure(row []float64) error {
	_, err := e.Advance(0, [][]float64{row})
	return err
}

func (e *engine) Read(first int, dst []byte) error {
	if e.Ring != nil {
		clear(dst)
	}
	return e.device.Do(func(c *opengl.Context) error {
		for _, piece := range e.Pieces(first, dst) {
			if err := e.grid.download(c, piece); err != nil {
				return err
			}
		}
		return nil
	})
}

func (e *engine) Write(first int, src []byte) error {
	return e.device.Do(func(c *opengl.Context) error {
		for _, piece := range e.Pieces(first, src) {
			e.grid.upload(c, piece)
		}
		return nil
	})
}

func (e *engine) Work() opengl.Work { return e.device.Work() }

func (e *engine) DryRun() { e.device.DryRun() }

func (e *engine) Close() error { return e.device.Close() }
