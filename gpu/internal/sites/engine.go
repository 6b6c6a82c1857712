package sites

import (
	"errors"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// batchRows is the number of tallies that gather on the device before they are read.
const batchRows = 256

const tallyLength = len(checkerboard.Tally{})

// chunk is a buffer with the slabs from first up to end.
type chunk struct {
	*opengl.Buffer
	first, end int
}

type engine struct {
	*Plan
	device    *opengl.Device
	phases    [3][]checkerboard.Visit
	chunks    []chunk
	rotator   *rotator
	hostCache *hostCache
	border    *border

	visit, count  *opengl.Program
	used, tallies *opengl.Buffer

	seed       uint64
	begun, now int64
}

// Open compiles the shaders and allocates the lattice.
func (p *Plan) Open() (lattice.Engine, error) {
	if p.first == p.end {
		return p.scheme.Relay(p.ring), nil
	}
	device, err := p.info.Open()
	if err != nil {
		return nil, err
	}
	e := &engine{Plan: p, device: device, phases: checkerboard.Phases(p.scheme.Dim())}
	if err := device.Do(e.setUp); err != nil {
		return nil, errors.Join(err, device.Close())
	}
	return e, nil
}

func (e *engine) setUp(c *opengl.Context) error {
	var err error
	if e.visit, err = c.Compile(visitSource(e.scheme)); err != nil {
		return err
	}
	// A visit is bound by memory, so it is given far more than its gates.
	e.visit.Cost = 8 * len(e.scheme.Visit.Gates)
	if e.count, err = e.compile(c, countShader); err != nil {
		return err
	}
	if e.rotator, err = newRotator(c, e.Plan); err != nil {
		return err
	}
	for first := e.first; first < e.end; first += e.bufferSlabs {
		end := min(first+e.bufferSlabs, e.end)
		e.chunks = append(e.chunks, chunk{c.NewBuffer(2 * (end - first) * e.sheetBytes), first, end})
	}
	e.used, e.tallies = upload(c, e.scheme.UsedLanes()), c.NewBuffer(batchRows*8*tallyLength)
	e.hostCache = newHostCache(e.Plan, e.device, e.chunks)
	if e.ring != nil {
		e.border = newBorder(c, e.Plan, e.chunks[0].Buffer)
	}
	return c.Finish()
}

func (p *Plan) compile(c *opengl.Context, name string) (*opengl.Program, error) {
	return c.Compile(shaderSource(name, p.scheme.Layout))
}

func upload(c *opengl.Context, words []uint32) *opengl.Buffer {
	buffer := c.NewBuffer(4 * len(words))
	c.Upload(buffer, 0, memory.View[byte](words))
	return buffer
}

func (e *engine) Read(first int, dst []byte) error {
	e.scheme.Unpack(e.hostCache.sheets(false), first, dst)
	return e.hostCache.err
}

func (e *engine) Write(first int, src []byte) error {
	e.scheme.Pack(e.hostCache.sheets(true), first, src)
	return e.hostCache.err
}

func (e *engine) Holds(first, count int) bool { return e.scheme.Holds(e.first, e.end, first, count) }

func (e *engine) Begin(seed uint64, step int64) error {
	e.seed, e.begun, e.now = seed, step, step
	return e.hostCache.drop()
}

func (e *engine) Measure(row []float64) error {
	_, err := e.Advance(0, [][]float64{row})
	return err
}

func (e *engine) Advance(steps int64, rows [][]float64) (int, error) {
	if err := e.hostCache.drop(); err != nil {
		return 0, err
	}
	tallies := make([]checkerboard.Tally, len(rows))
	for done := 0; done < len(rows); done += batchRows {
		batch := rows[done:min(done+batchRows, len(rows))]
		if err := e.device.Do(func(c *opengl.Context) error { return e.advance(c, steps, batch, tallies[done:]) }); err != nil {
			return 0, err
		}
	}
	return e.scheme.FillRows(rows, tallies, e.ring)
}

func (e *engine) advance(c *opengl.Context, steps int64, rows [][]float64, tallies []checkerboard.Tally) error {
	c.Clear(e.tallies.All())
	for i, row := range rows {
		for range steps {
			if err := e.step(c); err != nil {
				return err
			}
			e.now++
		}
		if row != nil {
			e.tally(c, i)
		}
	}
	counts := make([]uint64, len(rows)*tallyLength)
	if err := c.Download(memory.View[byte](counts), e.tallies, 0); err != nil {
		return err
	}
	for i := range rows {
		tallies[i] = checkerboard.Tally(counts[i*tallyLength:])
	}
	return c.Finish()
}

// tally counts the sites into a tally of the batch.
func (e *engine) tally(c *opengl.Context, index int) {
	skip := 8 * tallyLength * index % opengl.Alignment
	slot := e.tallies.Range(8*tallyLength*index-skip, opengl.Alignment)
	for _, p := range e.chunks {
		blocks := 2 * (p.end - p.first) * e.scheme.SheetBlocks()
		c.Dispatch(e.count, e.count.Groups(blocks*circuit.VectorWords), words(blocks, e.scheme.Groups, skip/8), p.All(), e.used.All(), slot)
	}
}

// words returns a shader's arguments, modulo 2^32.
func words(numbers ...int) []uint32 {
	args := make([]uint32, len(numbers))
	for i, number := range numbers {
		args[i] = uint32(number)
	}
	return args
}

func (e *engine) Updates() float64 { return e.scheme.Updates(e.now - e.begun) }

func (e *engine) Work() opengl.Work { return e.device.Work() }

func (e *engine) Close() error { return e.device.Close() }
