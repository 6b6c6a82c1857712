package particles

import (
	"math"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/opengl"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

const washenbergerSource = "#include \"particles/washenberger.glsl\"\n"

const (
	// maxIterations bounds a tile's loop in one dispatch, and iterationCost is the instructions of one.
	// The bound keeps a crowded tile clear of watchdogs, and of llvmpipe's limit on loops.
	maxIterations = 512
	iterationCost = 300
	// maxDispatches is about the most that are queued before the counters are read.
	maxDispatches = 2048
)

// washenberger queues batches of visits, with an invocation for each tile.
type washenberger struct {
	tileRecords
	dt       uint32
	program  *opengl.Program
	params   *opengl.Buffer
	counters counterBuffer

	// rounds is the number of dispatches that each visit gets.
	rounds int
	// growth is the most that the logarithm of the population is expected to gain in a step.
	growth           float64
	particles, limit int

	// visit is the next one of the present step, whose tally so far is partial. It has had some
	// rounds already if it is resumed.
	visit   int
	resumed bool
	partial scheme.Tally
}

// WashenbergerBytes checks that the device can hold the lattice, and returns its memory.
func WashenbergerBytes(shape lattice.Shape, device opengl.Info) (int, error) {
	tiling := scheme.NewTiling(shape)
	if tiling.Tiles() > math.MaxInt32 {
		return 0, usage.Refusef("size %v: the gpu back end holds at most 2^31 tiles", shape).Use(usage.SmallerSize, usage.OnCPU)
	}
	return tiling.Tiles() * recordBytes, checkPlane(shape, tiling.Tiles()/tiling.TilePlanes()*recordBytes, device)
}

// NewWashenberger returns Washenberger's model on a lattice that WashenbergerBytes has accepted.
func NewWashenberger(rules model.Washenberger, shape lattice.Shape, numerics model.Numerics, device opengl.Info) (lattice.Engine, error) {
	tiling, params := scheme.NewTiling(shape), scheme.NewWashenbergerParams(rules, numerics.Dt)
	w := &washenberger{
		tileRecords: tileRecords{Tiling: tiling, planeTiles: tiling.Tiles() / tiling.TilePlanes()},
		dt:          params.Dt, growth: rules.Sigma / rules.StepsPerUnit(numerics), limit: rules.Limit(shape),
	}
	var err error
	w.device, err = open(device, func(c *opengl.Context) (err error) {
		w.chunks = newChunks(c, w.TilePlanes(), w.planeTiles*recordBytes)
		if w.program, err = c.Compile(washenbergerShader(&tiling, params, len(w.chunks) > 1)); err != nil {
			return err
		}
		w.program.Cost = maxIterations * iterationCost
		paramBytes := memory.View[byte](slices.Concat(params.AllEscape[:], params.Log[:]))
		w.params, w.counters = c.NewBuffer(len(paramBytes)), newCounterBuffer(c, scheme.MaxBatch*w.Visits())
		c.Upload(w.params, 0, paramBytes)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return scheme.NewWashenbergerEngine(rules, shape, numerics, w), nil
}

func washenbergerShader(t *scheme.Tiling, params *scheme.WashenbergerParams, split bool) string {
	var tiles, width, wide [3]int
	for i, axis := range t.Axes {
		tiles[i], width[i], wide[i] = axis.Tiles, axis.Width, axis.Wide
	}
	return shader(washenbergerSource, map[string]any{
		"TILES": tiles, "WIDTH": width, "WIDE": wide, "BITS": t.Bits, "DIRECTIONS": 2 * t.Dim,
		"PLANE_TILES": t.Tiles() / t.TilePlanes(), "SPLIT": split, "RECORD": recordWords, "MAX_ITERATIONS": maxIterations,
		"BIRTH_OR_DEATH": params.BirthOrDeath, "ONE_MEAL": params.OneMeal, "MAX_TRIALS": scheme.MaxTrials,
		"LOG_STEPS": scheme.LogSteps, "LN2": scheme.Ln2, "MAX_CROWD": model.MaxCrowd,
	})
}

func (w *washenberger) Begin(_ int64, particles int) error {
	w.particles, w.rounds, w.visit, w.resumed, w.partial = particles, 1, 0, false, scheme.Tally{}
	return nil
}

// batch returns the steps to queue: so few that an explosion cannot go far past the limit unseen.
func (w *washenberger) batch(offered int) int {
	steps := min(offered, maxDispatches/(w.Visits()*w.rounds*len(w.chunks)))
	if room := math.Log(float64(w.limit+1) / float64(w.particles+1)); room < w.growth*float64(steps) {
		steps = int(room / w.growth)
	}
	return max(steps, 1)
}

// Run takes a batch of steps, up to the first visit that needs more rounds than it was given.
func (w *washenberger) Run(seed uint64, step int64, tallies []scheme.Tally) (int, error) {
	visits := min(w.batch(len(tallies))*w.Visits()-w.visit, w.counters.entries())
	if w.resumed || w.Visits()*w.rounds > maxDispatches {
		visits = 1
	}
	w.invalidate()
	err := w.device.Do(func(c *opengl.Context) error {
		entries := w.counters.reset(c, visits)
		for i := range visits {
			ahead := w.visit + i
			w.queueVisit(c, entries, keyArgs(seed, step+int64(ahead/w.Visits()), 1+i), ahead%w.Visits())
		}
		return w.counters.download(c, entries)
	})
	if err != nil {
		return 0, err
	}
	return w.readCounters(visits, tallies)
}

func (w *washenberger) queueVisit(c *opengl.Context, entries opengl.Range, key []uint32, visit int) {
	colour, length := w.Visit(visit)
	for round := range w.rounds {
		var resumed uint32
		if w.resumed || round > 0 {
			resumed = 1
		}
		for i, own := range w.chunks {
			above, below := w.chunks[(i+1)%len(w.chunks)], w.chunks[(i+len(w.chunks)-1)%len(w.chunks)]
			first, active := w.tilesOf(colour, own)
			args := slices.Concat(key, []uint32{uint32(visit), uint32(length) * w.dt, resumed, uint32(round), uint32(w.rounds)},
				first[:], active[:],
				[]uint32{uint32(own.first * w.planeTiles), uint32((own.end - own.first) * w.planeTiles), uint32(below.first * w.planeTiles)})
			// A colour without tiles still passes a halt on.
			groups := max(1, w.program.Groups(int(active[0]*active[1]*active[2])))
			c.Dispatch(w.program, groups, args, entries, w.params.All(), own.buffer.All(), above.buffer.All(), below.buffer.All())
		}
	}
}

// tilesOf returns a colour's first tile in a chunk, and their number along each axis.
func (w *washenberger) tilesOf(colour int, part chunk) (first, count [3]uint32) {
	for axis := range first {
		from, end := 0, w.Axes[axis].Tiles
		if axis == w.Dim-1 {
			from, end = part.first, part.end
		}
		from += (from ^ colour>>axis) & 1
		first[axis], count[axis] = uint32(from), uint32((end-from+1)/2)
	}
	return first, count
}

// readCounters fills the tallies, and sets the rounds by what the visits needed.
func (w *washenberger) readCounters(visits int, tallies []scheme.Tally) (taken int, err error) {
	needed := 1
	if w.resumed {
		needed = w.rounds
	}
	for i := range visits {
		entry := w.counters.entry(1 + i)
		w.partial.Add(entry.tally())
		if entry.crowded() {
			return taken, scheme.ErrCrowded
		}
		if w.resumed = entry.halted(); w.resumed {
			w.rounds = min(2*w.rounds, maxDispatches)
			return taken, nil
		}
		needed = max(needed, entry.rounds()+1)
		if w.visit++; w.visit == w.Visits() {
			w.particles += w.partial.Born - w.partial.Died
			tallies[taken], w.partial, w.visit = w.partial, scheme.Tally{}, 0
			taken++
		}
	}
	w.rounds = max(needed, w.rounds*3/4)
	return taken, nil
}
