package replicas

import (
	"errors"

	"github.com/lotka-sim/lotka/gpu/internal/dispatch"
	"github.com/lotka-sim/lotka/internal/backend"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/random"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

// chunk is the buffers of some words of replicas.
type chunk struct {
	lattice.Span
	lattices, keys, counts *opengl.Buffer
}

type engine struct {
	*Plan
	dispatch.Choice
	device           *opengl.Device
	visit, count     *opengl.Program
	counters, tables *opengl.Buffer
	// params is nil unless they are many.
	params *opengl.Buffer
	chunks []chunk

	// States are read and written in a copy on the host, which is stale once the device has taken a step.
	copy   *memory.Block
	states checkerboard.ReplicaWords
	stale  bool

	// It is at step now, and has taken so many since Begin, parts of steps included.
	now, taken int64
}

// Open compiles the shaders and allocates the lattices.
func (p *Plan) Open() (lattice.Engine, error) {
	device, err := p.info.Open()
	if err != nil {
		return nil, err
	}
	e := &engine{Plan: p, device: device}
	if e.copy, err = memory.Allocate(4 * p.span.Len() * p.words()); err != nil {
		return nil, errors.Join(err, device.Close())
	}
	e.states = checkerboard.ReplicaWords{
		Sites: p.siteWords(), Planes: p.Planes, PlaneStride: 1, First: p.replicas.First,
		From: func(replica int) []uint32 {
			return memory.View[uint32](e.copy.Bytes)[(replica/checkerboard.WordReplicas-p.span.First)*p.words():]
		},
	}
	if err := device.Do(e.setUp); err != nil {
		return nil, errors.Join(err, e.Close())
	}
	return e, nil
}

func (e *engine) setUp(c *opengl.Context) (err error) {
	if e.visit, err = c.Compile(e.visitSource(e.groupSize())); err != nil {
		return err
	}
	if e.count, err = c.Compile(e.countSource()); err != nil {
		return err
	}
	e.count.Cost = 4 * countDigits << countDigits
	e.counters, e.tables = c.NewBufferOf(e.counterTable()), c.NewBufferOf(e.slotTable())
	if e.HasManyParams() {
		e.params = c.NewBufferOf(e.ParamTable())
	}
	for words := range e.span.Pieces(e.bufferWords) {
		count := words.Len()
		e.chunks = append(e.chunks, chunk{words, c.NewBuffer(4 * count * e.words()), c.NewBuffer(count * wordBytes), c.NewBuffer(e.batchRows * e.rowBytes(count))})
	}
	if e.Choice, err = dispatch.Choose(c, e.asked, func(way backend.Dispatch) error { e.trial(c, way); return nil }); err != nil {
		return err
	}
	e.tally(c, e.chunks[0], 0) // Like the trial, this has the driver finish compiling.
	return c.Finish()
}

// onHost returns a chunk's part of the copy.
func (e *engine) onHost(in chunk) []byte {
	return e.copy.Bytes[4*(in.First-e.span.First)*e.words() : 4*(in.End-e.span.First)*e.words()]
}

func (e *engine) Read(first int, dst []byte) error {
	if e.stale {
		err := e.device.Do(func(c *opengl.Context) error {
			for _, in := range e.chunks {
				if err := c.Download(e.onHost(in), in.lattices, 0); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
		e.stale = false
	}
	return e.Scheme.Read(e.states.Read, lattice.Span{End: e.Slabs()}, first, dst)
}

// Write need not bring the copy up to date, as the whole array follows.
func (e *engine) Write(first int, src []byte) error {
	e.stale = false
	return e.Scheme.Write(e.states.Write, first, src)
}

func (e *engine) Begin(seed uint64, step int64) error {
	e.now, e.taken = step, 0
	return e.device.Do(func(c *opengl.Context) error {
		for _, in := range e.chunks {
			var keys []uint32
			for word := in.First; word < in.End; word++ {
				inBundle := word % (e.Bundle / checkerboard.WordReplicas)
				key := random.ReplicaSeed(seed, (word-inBundle)*checkerboard.WordReplicas)
				keys = append(keys, uint32(key), uint32(key>>32), uint32(inBundle), 0)
			}
			if c.Upload(in.keys, 0, memory.View[byte](keys)); !e.stale {
				c.Upload(in.lattices, 0, e.onHost(in))
			}
		}
		return c.Finish()
	})
}

func (e *engine) Measure(row []float64) error {
	_, err := e.Advance(0, [][]float64{row})
	return err
}

func (e *engine) Advance(steps int64, rows [][]float64) (filled int, err error) {
	e.stale = e.stale || steps > 0
	err = e.device.Do(func(c *opengl.Context) error {
		for filled < len(rows) {
			batch := rows[filled:min(filled+e.batchRows, len(rows))]
			if err := e.advance(c, steps, batch); err != nil {
				return err
			}
			filled += len(batch)
		}
		return nil
	})
	return filled, err
}

func (e *engine) Updates() float64 {
	return e.Scheme.Updates(e.taken) * float64(e.replicas.Len())
}

func (e *engine) Work() opengl.Work { return e.device.Work() }

func (e *engine) Close() error { return errors.Join(e.device.Close(), e.copy.Free()) }
