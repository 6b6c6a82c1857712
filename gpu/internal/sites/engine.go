package sites

import (
	"cmp"
	"errors"
	"iter"

	"github.com/lotka-sim/lotka/gpu/internal/dispatch"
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

func (c chunk) slabs() int { return c.end - c.first }

type engine struct {
	*Plan
	dispatch.Choice
	device    *opengl.Device
	chunks    []chunk
	scratches []*opengl.Buffer
	stepper   stepper
	bridger   *split
	hostCache *hostCache
	border    *border
	starter   *starter

	count         *opengl.Program
	used, tallies *opengl.Buffer
	readback      *opengl.Readback

	// masks is that of the steppers' rig.
	masks *opengl.Buffer

	seed uint64
	// It is at step now, and has taken so many since Begin, parts of steps included.
	now, taken int64
	// firstNumber is the First of the present batch.
	firstNumber int64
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
	e := &engine{Plan: p, device: device}
	if err := device.Do(e.setUp); err != nil {
		return nil, errors.Join(err, device.Close())
	}
	return e, nil
}

func (e *engine) setUp(c *opengl.Context) error {
	var err error
	if e.count, err = e.compile(c, countShader); err != nil {
		return err
	}
	for first := e.first; first < e.end; first += e.bufferSlabs {
		end := min(first+e.bufferSlabs, e.end)
		e.chunks = append(e.chunks, chunk{c.NewBuffer(2 * (end - first) * e.sheetBytes), first, end})
	}
	for range e.chunksAtOnce() {
		e.scratches = append(e.scratches, c.NewBuffer(e.scratchBytes()))
	}
	var used []uint32
	for atStart := range 1 << e.scheme.Dim() {
		used = append(used, e.scheme.UsedLanes(atStart)...)
	}
	e.used, e.tallies = c.NewBufferOf(used), c.NewBuffer(batchRows*8*tallyLength)
	e.readback = c.NewReadback(e.tallies.Size())
	e.hostCache = newHostCache(e.Plan, e.device, e.chunks)
	if e.ring != nil {
		e.border = newBorder(c, e.Plan)
	}
	if err := e.chooseStepper(c); err != nil {
		return err
	}
	e.tally(c, 0) // Like the trial, this has the driver finish compiling.
	return c.Finish()
}

func (p *Plan) compile(c *opengl.Context, name string) (*opengl.Program, error) {
	return c.Compile(codingDefines(p.scheme.Coding) + shaderSource(name, p.scheme.Layout))
}

func (e *engine) Read(first int, dst []byte) error {
	err := e.readSheets(e.hostCache.sheets(false), first, dst)
	return cmp.Or(e.hostCache.err, err)
}

func (p *Plan) readSheets(sheets checkerboard.Sheets, first int, dst []byte) error {
	unpack := func(first int, dst []byte) error { p.scheme.Unpack(sheets, first, dst); return nil }
	return p.scheme.Read(unpack, lattice.Span{First: p.first, End: p.end}, first, dst)
}

func (e *engine) Write(first int, src []byte) error {
	return e.scheme.Write(func(first int, src []byte) error {
		e.scheme.Pack(e.hostCache.sheets(true), first, src)
		return e.hostCache.err
	}, first, src)
}

func (e *engine) Holds(first, count int) bool { return e.scheme.Holds(e.first, e.end, first, count) }

func (e *engine) Held() iter.Seq[lattice.Span] { return e.scheme.Held(e.first, e.end) }

func (e *engine) Begin(seed uint64, step int64) error {
	e.seed, e.now, e.taken = seed, step, 0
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
	if err := e.device.Do(func(c *opengl.Context) error { return e.advance(c, steps, rows, tallies) }); err != nil {
		return 0, err
	}
	return e.scheme.FillRows(rows, tallies, e.ring)
}

// advance reads the tallies of each batch only once the next batch is queued.
func (e *engine) advance(c *opengl.Context, steps int64, rows [][]float64, tallies []checkerboard.Tally) error {
	var awaited []checkerboard.Tally
	for done := 0; done < len(rows); done += batchRows {
		batch := rows[done:min(done+batchRows, len(rows))]
		c.Clear(e.tallies.All())
		for i, row := range batch {
			if err := e.steps(c, steps); err != nil {
				return err
			}
			if row != nil {
				e.tally(c, i)
			}
		}
		if err := e.collect(awaited); err != nil {
			return err
		}
		e.readback.Start(e.tallies.All())
		awaited = tallies[done:][:len(batch)]
	}
	if err := e.collect(awaited); err != nil {
		return err
	}
	return c.Finish()
}

func (e *engine) collect(tallies []checkerboard.Tally) error {
	counts := make([]uint64, len(tallies)*tallyLength)
	err := e.readback.Wait(memory.View[byte](counts))
	for i := range tallies {
		tallies[i] = checkerboard.Tally(counts[i*tallyLength:])
	}
	return err
}

// tally counts the sites into a tally of the batch.
func (e *engine) tally(c *opengl.Context, index int) {
	skip := 8 * tallyLength * index % opengl.Alignment
	slot := e.tallies.Range(8*tallyLength*index-skip, opengl.Alignment)
	l := &e.scheme.Layout
	for _, p := range e.chunks {
		blocks := 2 * p.slabs() * l.SheetBlocks()
		args := opengl.Words(blocks, skip/8, bit(e.passes.hasGaps), l.Columns(), l.Rows(), 2*l.SheetBlocks()*bit(p.first == 0))
		c.Dispatch(e.count, e.count.Groups(blocks*circuit.VectorWords), args, p.All(), e.used.All(), slot)
		c.CountBytes(p.Size())
	}
}

func (e *engine) Updates() float64 { return e.scheme.Updates(e.taken) }

func (e *engine) Work() opengl.Work { return e.device.Work() }

func (e *engine) DryRun() { e.device.DryRun() }

func (e *engine) Close() error { return e.device.Close() }
