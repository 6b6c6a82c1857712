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

const visitSource = "#include \"particles/visit.glsl\"\n"

const (
	// budget is the most turns of a tile in one dispatch, and turnCost the instructions of one. It
	// keeps a crowded tile clear of watchdogs, and of llvmpipe's limit on loops.
	budget   = 512
	turnCost = 300
	// maxDispatches is about the most that are queued before the ledger is read.
	maxDispatches = 2048
)

type walkers struct {
	records
	dt      uint32
	program *opengl.Program
	odds    *opengl.Buffer
	ledger  ledger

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
	return tiling.Tiles() * recordBytes, checkLayer(shape, tiling.Tiles()/tiling.Layers()*recordBytes, device)
}

// NewWashenberger returns Washenberger's model on a lattice that WashenbergerBytes has accepted.
func NewWashenberger(rules model.Washenberger, shape lattice.Shape, numerics model.Numerics, device opengl.Info) (lattice.Engine, error) {
	tiling, odds := scheme.NewTiling(shape), scheme.NewOdds(rules, numerics.Dt)
	w := &walkers{
		records: records{Tiling: tiling, layerTiles: tiling.Tiles() / tiling.Layers()},
		dt:      odds.Dt, growth: rules.Sigma / rules.StepsPerUnit(numerics), limit: rules.Limit(shape),
	}
	var err error
	w.device, err = open(device, func(c *opengl.Context) (err error) {
		w.slabs = newSlabs(c, w.Layers(), w.layerTiles*recordBytes)
		if w.program, err = c.Compile(visitShader(&tiling, odds, len(w.slabs) > 1)); err != nil {
			return err
		}
		w.program.Cost = budget * turnCost
		tables := memory.View[byte](slices.Concat(odds.Spared[:], odds.Log[:]))
		w.odds, w.ledger = c.NewBuffer(len(tables)), newLedger(c, scheme.MaxBatch*w.Visits())
		c.Upload(w.odds, 0, tables)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return scheme.NewWalk(rules, shape, numerics, w), nil
}

func visitShader(t *scheme.Tiling, odds *scheme.Odds, split bool) string {
	var tiles, width, wide [3]int
	for i, axis := range t.Axes {
		tiles[i], width[i], wide[i] = axis.Tiles, axis.Width, axis.Wide
	}
	return shader(visitSource, map[string]any{
		"TILES": tiles, "WIDTH": width, "WIDE": wide, "BITS": t.Bits, "DIRECTIONS": 2 * t.Dim,
		"LAYER_TILES": t.Tiles() / t.Layers(), "SPLIT": split, "RECORD": recordWords, "BUDGET": budget,
		"FATE": odds.Fate, "ONE_MEAL": odds.OneMeal, "MAX_TRIALS": scheme.MaxTrials,
		"LOG_STEPS": scheme.LogSteps, "LN2": scheme.Ln2, "MAX_CROWD": model.MaxCrowd,
	})
}

func (w *walkers) Begin(_ int64, particles int) error {
	w.particles, w.rounds, w.visit, w.resumed, w.partial = particles, 1, 0, false, scheme.Tally{}
	return nil
}

// batch returns the steps to queue: so few that an explosion cannot go far past the limit unseen.
func (w *walkers) batch(offered int) int {
	steps := min(offered, maxDispatches/(w.Visits()*w.rounds*len(w.slabs)))
	if room := math.Log(float64(w.limit+1) / float64(w.particles+1)); room < w.growth*float64(steps) {
		steps = int(room / w.growth)
	}
	return max(steps, 1)
}

// Run takes a batch of steps, up to the first visit that needs more rounds than it was given.
func (w *walkers) Run(seed uint64, step int64, tallies []scheme.Tally) (int, error) {
	visits := min(w.batch(len(tallies))*w.Visits()-w.visit, w.ledger.pages())
	if w.resumed || w.Visits()*w.rounds > maxDispatches {
		visits = 1
	}
	w.forget()
	err := w.device.Do(func(c *opengl.Context) error {
		pages := w.ledger.open(c, visits)
		for i := range visits {
			ahead := w.visit + i
			w.queueVisit(c, pages, keyArgs(seed, step+int64(ahead/w.Visits()), 1+i), ahead%w.Visits())
		}
		return w.ledger.fetch(c, pages)
	})
	if err != nil {
		return 0, err
	}
	return w.settle(visits, tallies)
}

func (w *walkers) queueVisit(c *opengl.Context, pages opengl.Range, key []uint32, visit int) {
	colour, length := w.Visit(visit)
	for round := range w.rounds {
		var resumed uint32
		if w.resumed || round > 0 {
			resumed = 1
		}
		for i, own := range w.slabs {
			above, below := w.slabs[(i+1)%len(w.slabs)], w.slabs[(i+len(w.slabs)-1)%len(w.slabs)]
			first, active := w.tilesOf(colour, own)
			args := slices.Concat(key, []uint32{uint32(visit), uint32(length) * w.dt, resumed, uint32(round), uint32(w.rounds)},
				first[:], active[:],
				[]uint32{uint32(own.first * w.layerTiles), uint32((own.end - own.first) * w.layerTiles), uint32(below.first * w.layerTiles)})
			// A colour without tiles still passes a halt on.
			groups := max(1, w.program.Groups(int(active[0]*active[1]*active[2])))
			c.Dispatch(w.program, groups, args, pages, w.odds.All(), own.buffer.All(), above.buffer.All(), below.buffer.All())
		}
	}
}

// tilesOf returns a colour's first tile in a slab, and their number along each axis.
func (w *walkers) tilesOf(colour int, s slab) (first, count [3]uint32) {
	for axis := range first {
		from, end := 0, w.Axes[axis].Tiles
		if axis == w.Dim-1 {
			from, end = s.first, s.end
		}
		from += (from ^ colour>>axis) & 1
		first[axis], count[axis] = uint32(from), uint32((end-from+1)/2)
	}
	return first, count
}

// settle reads the ledger, and sets the rounds by what the visits needed.
func (w *walkers) settle(visits int, tallies []scheme.Tally) (taken int, err error) {
	needed := 1
	if w.resumed {
		needed = w.rounds
	}
	for i := range visits {
		p := w.ledger.page(1 + i)
		w.partial.Add(p.tally())
		if p.crowded() {
			return taken, scheme.ErrCrowded
		}
		if w.resumed = p.halted(); w.resumed {
			w.rounds = min(2*w.rounds, maxDispatches)
			return taken, nil
		}
		needed = max(needed, p.rounds()+1)
		if w.visit++; w.visit == w.Visits() {
			w.particles += w.partial.Born - w.partial.Died
			tallies[taken], w.partial, w.visit = w.partial, scheme.Tally{}, 0
			taken++
		}
	}
	w.rounds = max(needed, w.rounds*3/4)
	return taken, nil
}
