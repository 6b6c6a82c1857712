package particles

import (
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

const (
	// maxIterations bounds a tile's loop in one dispatch, and iterationCost is the instructions of one.
	// The bound keeps a crowded tile clear of watchdogs, and of llvmpipe's limit on loops.
	maxIterations = 512
	iterationCost = 300
	// maxRounds is the most that are queued before the counters are read.
	maxRounds = 1 << 14
)

// washenberger queues batches of rounds, with an invocation for each tile of a colour.
type washenberger struct {
	tileRecords
	dt       float64
	program  *opengl.Program
	params   *rateBuffer[scheme.WashenbergerRates]
	counters counterBuffer

	particles, limit int
	// busy is the number of rounds in the last step in which a tile used more than half of its
	// iterations. A step like it needs at most that many more rounds than it has visits.
	busy int
	// before is what the next batch follows on from. If that is within a step, partial is the step's tally so far.
	before  entry
	partial scheme.Tally
}

// washenbergerEngine is a backend.Counter and a backend.Resetter.
type washenbergerEngine struct {
	*scheme.WashenbergerEngine
	tiles *washenberger
	start starter
}

// Work implements backend.Counter.
func (e *washenbergerEngine) Work() opengl.Work { return e.tiles.device.Work() }

// WashenbergerBytes checks that the device can hold the lattice, and returns its memory.
func WashenbergerBytes(world model.World, shape lattice.Shape, device opengl.Info) (int, error) {
	tiling := scheme.NewTiling(shape, world.Landscape.Closed())
	if tiling.Tiles() > math.MaxInt32 {
		return 0, usage.Refusef("size %v: the gpu back end holds at most 2^31 tiles", shape).Use(usage.SmallerSize, usage.OnCPU)
	}
	device = device.WithRoomFor(washenbergerTableBytes(world))
	bytes, planes := tiling.Tiles()*recordBytes, tiling.TilePlanes()
	return bytes + kindsBytes(tiling.SlotKindsBytes(world), planes, bytes, device), checkBlock(shape, bytes/planes, device)
}

// NewWashenberger returns Washenberger's model on a lattice that WashenbergerBytes has accepted.
func NewWashenberger(rules model.Washenberger, shape lattice.Shape, numerics model.Numerics, device opengl.Info) (lattice.Engine, error) {
	device = device.WithRoomFor(washenbergerTableBytes(rules.World))
	tiling, params := scheme.NewTiling(shape, rules.Landscape.Closed()), scheme.NewWashenbergerParams(rules, numerics.Dt)
	// The kinds pass through the host.
	if err := scheme.CheckMemory(tiling.SlotKindsBytes(rules.World)); err != nil {
		return nil, err
	}
	w := &washenberger{
		tileRecords: tileRecords{Tiling: tiling, planeTiles: tiling.Tiles() / tiling.TilePlanes()},
		dt:          numerics.Dt, limit: rules.Limit(shape),
	}
	var err error
	w.device, err = open(device, func(c *opengl.Context) (err error) {
		w.chunks = newChunks(c, w.TilePlanes(), w.planeTiles*recordBytes)
		if w.program, err = c.Compile(washenbergerShader(rules.World, &tiling, params, len(w.chunks) > 1)); err != nil {
			return err
		}
		w.program.Cost = maxIterations * iterationCost
		w.params = newRateBuffer(c, params.Log[:], &params.StepRates, appendWashenbergerRates)
		w.counters = newCounterBuffer(c, maxRounds, entryWords)
		uploadKinds(c, w.chunks, tiling.SlotKinds(rules.World))
		return nil
	})
	if err != nil {
		return nil, err
	}
	start := starter{rules: rules, array: rules.Array(shape, numerics), source: washenbergerStartShader()}
	return &washenbergerEngine{scheme.NewWashenbergerEngine(rules, shape, numerics, w), w, start}, nil
}

// Begin guesses the first step's busy rounds from the fullest tile, with a second iteration for each move's predation.
func (w *washenberger) Begin(_ int64, particles int) error {
	w.particles, w.busy, w.before, w.partial = particles, 0, afterStep(w.Visits()), scheme.Tally{}
	for visit := range w.Visits() {
		_, length := w.Visit(visit)
		w.busy += int(math.Round(2 * float64(w.fullest*length) * w.dt / maxIterations))
	}
	w.fullest = 0
	return nil
}

// Run takes a batch of steps. It has rounds to spare, so that the last step may be twice as busy as expected.
func (w *washenberger) Run(seed uint64, step int64, tallies []scheme.Tally) (taken int, err error) {
	room := min(max(w.limit-w.particles, 0), math.MaxInt32)
	w.invalidate()
	err = w.device.Do(func(c *opengl.Context) error {
		steps, each := w.params.prepare(c, step, len(tallies)), w.Visits()+w.busy
		next := batch{seed: seed, step: step, steps: steps, rounds: min(steps*each+w.busy, w.counters.rounds()), before: w.before}
		entries, err := w.counters.run(c, next, func(_ int, counters opengl.Range, args []uint32) {
			w.queueRound(c, counters, append(args, uint32(room)))
		})
		if err != nil {
			return err
		}
		for _, e := range entries {
			c.CountBytes(w.traffic(e.tally().Moves))
		}
		taken, err = w.readEntries(entries, tallies)
		return err
	})
	return taken, err
}

func (w *washenberger) queueRound(c *opengl.Context, counters opengl.Range, args []uint32) {
	for i, own := range w.chunks {
		above, below := w.chunks[(i+1)%len(w.chunks)], w.chunks[(i+len(w.chunks)-1)%len(w.chunks)]
		c.Dispatch(w.program, w.program.Groups(w.colourTiles(own.end-own.first)), slices.Concat(args, opengl.Words(own.first, own.end, below.first)),
			own.withKinds(counters, w.params.All(), own.buffer.All(), above.buffer.All(), below.buffer.All())...)
	}
}

// colourTiles returns the most tiles that one colour has in so many planes.
func (w *washenberger) colourTiles(planes int) int {
	tiles := (planes + 1) / 2
	for _, axis := range w.Axes[:w.Dim-1] {
		tiles *= (axis.Tiles + 1) / 2
	}
	return tiles
}

// traffic reckons the bytes of a round, in sectors of 32. Each tile reads the sums of its rows. A move fetches
// and writes back about two sectors more, until the whole record and the edges of its neighbours have been touched.
func (w *washenberger) traffic(moves int) int {
	const sector = 32
	tiles := w.colourTiles(w.TilePlanes())
	bytes := sector*tiles + min(2*2*sector*moves, 3*recordBytes*tiles)
	if w.chunks[0].kinds != nil {
		bytes += min(sector*moves, 3*scheme.TileSlots*tiles)
	}
	return bytes
}

// readEntries fills the tallies of the steps that are complete.
func (w *washenberger) readEntries(entries []entry, tallies []scheme.Tally) (taken int, err error) {
	for _, e := range entries {
		if e.halted() {
			return taken, scheme.ErrCrowded
		}
		tally, busy := e.tally(), int(e[earlierBusyWord]+e[busyWord])
		w.partial.Add(&tally)
		w.particles += tally.Born - tally.Died
		w.before = entry{begunWord: 1, stageWord: e[stageWord], unfinishedWord: e[unfinishedWord], earlierBusyWord: uint32(busy)}
		w.busy = max(w.busy, busy)
		if e.endsStep(w.Visits()) {
			tallies[taken], w.partial, w.before, w.busy = w.partial, scheme.Tally{}, afterStep(w.Visits()), busy
			taken++
		}
	}
	return taken, nil
}
