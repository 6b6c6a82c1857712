package fields

import (
	"errors"
	"slices"

	"github.com/lotka-sim/lotka/gpu/internal/download"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

type engine struct {
	stencil.Slab
	device    *opengl.Device
	stepper   *stepper
	reducer   *reducer
	grid      *grid
	starter   *opengl.Program
	downloads download.Pipeline

	// These are used only on a ring. The host's edges and halos are indexed by field and side.
	boundary     *grid
	edges, halos [2][2][]byte
}

// Bytes returns the device memory that New takes, or the reason why the slab cannot run there.
func Bytes(slab stencil.Slab, info opengl.Info) (int, error) {
	if chunkSlices(&slab, info.Limits) == 0 {
		return 0, usage.Refusef("size %v: a slice across the last axis takes %d bytes, and this GPU's storage blocks hold %d",
			slab.Array.Shape, 2*slab.SliceBytes(), info.Limits.BlockBytes).Use(usage.OnCPU, usage.LongestSideLast)
	}
	held := slab.Slices
	if slab.Ring != nil {
		held += slab.Boundary().Slices
	}
	return arraysOf(slab.Scheme) * 2 * held * slab.SliceBytes(), nil
}

// New returns an engine with zero fields, in a context of its own.
func New(slab stencil.Slab, info opengl.Info) (lattice.Engine, error) {
	if _, err := Bytes(slab, info); err != nil {
		return nil, err
	}
	device, err := info.Open()
	if err != nil {
		return nil, err
	}
	e := &engine{Slab: slab, device: device}
	if err := device.Do(e.allocate); err != nil {
		return nil, errors.Join(err, device.Close())
	}
	return e, nil
}

func (e *engine) allocate(c *opengl.Context) (err error) {
	if e.stepper, err = newStepper(c, &e.Slab); err != nil {
		return err
	}
	if e.reducer, err = newReducer(c, e.Numerics.Precision); err != nil {
		return err
	}
	e.grid = newGrid(c, &e.Slab, e.Slices)
	if e.Ring == nil {
		return nil
	}
	e.boundary = newGrid(c, &e.Slab, e.Boundary().Slices)
	for i := range 4 {
		bytes := e.HaloWidth() * e.SliceBytes()
		e.edges[i/2][i%2], e.halos[i/2][i%2] = make([]byte, bytes), make([]byte, bytes)
	}
	return nil
}

// stepOnRing steps the slab as if it were periodic while the halos are on their way, and then
// replaces its edges with those of the boundary.
func (e *engine) stepOnRing(c *opengl.Context) error {
	boundary := e.Boundary()
	e.boundary.copySlices(c, e.grid, boundary.Gather)
	for _, piece := range e.boundaryPieces(boundary.Edges, e.edges) {
		if err := e.boundary.download(c, piece); err != nil {
			return err
		}
	}
	wait := e.Exchange(e.edges, e.halos)
	e.stepper.findStalled(c, e.grid, e.Step, boundary.HaloWidth, e.Slices-boundary.HaloWidth)
	e.stepper.step(c, e.grid, e.Step)
	c.Flush()
	if err := wait(); err != nil {
		return err
	}
	for _, piece := range e.boundaryPieces(boundary.Halos, e.halos) {
		e.boundary.upload(c, piece)
	}
	e.boundary.copySlices(c, e.boundary, boundary.Patch)
	for _, edge := range boundary.Edges {
		e.stepper.findStalled(c, e.boundary, e.Step, edge, edge+boundary.HaloWidth)
	}
	e.stepper.step(c, e.boundary, e.Step)
	e.grid.copySlices(c, e.boundary, boundary.Scatter)
	return nil
}

func (e *engine) boundaryPieces(firstSlices [2]int, data [2][2][]byte) (pieces []stencil.Piece) {
	for field := range data {
		for side, slice := range firstSlices {
			pieces = append(pieces, stencil.Piece{Field: field, Site: slice * e.SliceSites, Data: data[field][side]})
		}
	}
	return pieces
}

func (e *engine) Advance(steps int64, rows [][]float64) (filled int, err error) {
	for stops := range slices.Chunk(slices.Collect(e.Stops(steps, rows)), batch) {
		totals, err := e.sample(stops)
		if err != nil {
			return filled, err
		}
		for i, stop := range stops {
			if err := e.Report(stop, &totals[i]); err != nil {
				return filled, err
			}
			if stop.EndsRow {
				filled++
			}
		}
	}
	return filled, nil
}

// sample steps through some stops and returns the totals at each. It notes any fault on the way.
func (e *engine) sample(stops []stencil.Stop) (totals [][2]stencil.Total, err error) {
	err = e.device.Do(func(c *opengl.Context) error {
		e.stepper.faults.first = e.Step
		for _, stop := range stops {
			for ; e.Step < stop.Step; e.Step++ {
				if e.Ring == nil {
					e.stepper.findStalled(c, e.grid, e.Step, 0, e.Slices)
					e.stepper.step(c, e.grid, e.Step)
				} else if err := e.stepOnRing(c); err != nil {
					return err
				}
			}
			e.reducer.enqueue(c, e.grid)
		}
		if totals, err = e.reducer.collect(c); err != nil {
			return err
		}
		fault, err := e.stepper.faults.collect(c)
		e.Fault.Merge(fault)
		return err
	})
	return totals, err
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

func (e *engine) Close() error { return e.device.Close() }
