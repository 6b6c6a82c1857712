package particles

import (
	"errors"

	"github.com/lotka-sim/lotka/cpu/internal/pool"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// washenberger shares the planes of tiles among its workers.
type washenberger struct {
	counts
	params *scheme.WashenbergerParams
	// kinds is from Tiling.SlotKinds.
	kinds   []byte
	plain   bool
	workers []washenbergerWorker
	pool    *pool.Pool

	seed uint64
	step int64
}

// WashenbergerBytes is the memory of the lattice while no count is above 255.
func WashenbergerBytes(world model.World, shape lattice.Shape) int {
	tiling := scheme.NewTiling(shape, world.Landscape.Closed())
	return tiling.Tiles()*tileBytes + tiling.SlotKindsBytes(world)
}

// NewWashenberger returns Washenberger's model on a checkerboard of tiles.
func NewWashenberger(rules model.Washenberger, shape lattice.Shape, numerics model.Numerics, options Options) (lattice.Engine, error) {
	tiling := scheme.NewTiling(shape, rules.Landscape.Closed())
	w, err := newWashenberger(scheme.NewWashenbergerParams(rules, numerics.Dt), tiling, tiling.SlotKinds(rules.World), options)
	if err != nil {
		return nil, err
	}
	if w.workers[0].vector != nil {
		if err := checkLanes(w.params, w.kinds != nil); err != nil {
			return nil, errors.Join(err, w.Close())
		}
	}
	return scheme.NewWashenbergerEngine(rules, shape, numerics, w), nil
}

// leastLanes is the number of tiles in a colour from which the vector kernels are faster.
const leastLanes = 6

func newWashenberger(params *scheme.WashenbergerParams, tiling scheme.Tiling, kinds []byte, options Options) (*washenberger, error) {
	storage, err := newCounts(tiling)
	if err != nil {
		return nil, err
	}
	w := &washenberger{counts: storage, params: params, kinds: kinds, plain: options.plain}
	var table *hopTable
	if options.AVX2 && w.colourTiles() >= leastLanes {
		table = newHopTable(&w.Tiling)
	}
	w.workers = make([]washenbergerWorker, options.workers(w.Axes[0].Side*w.Axes[1].Side*w.Axes[2].Side))
	w.pool = pool.New(len(w.workers), nil)
	for i := range w.workers {
		worker := &w.workers[i]
		if worker.washenberger = w; table != nil {
			worker.vector = newLaneWorker(worker, table, options.regionTiles)
		}
	}
	return w, nil
}

// colourTiles returns the number of tiles in each colour that has any.
func (w *washenberger) colourTiles() int {
	tiles := 1
	for _, axis := range w.Axes {
		tiles *= (axis.Tiles + 1) / 2
	}
	return tiles
}

func (*washenberger) Begin(int64, int) error { return nil }

// Run takes one step. Its visits go to the even planes of tiles, the odd ones, and the even ones
// again. Planes of one parity touch no common site, so a job takes some through all those visits
// while they are in cache.
func (w *washenberger) Run(seed uint64, step int64, tallies []scheme.Tally) (int, error) {
	w.seed, w.step = seed, step
	w.params.SetStep(step)
	even := 1 << (w.Dim - 1)
	bounds := [4]int{0, even, w.Visits() - even, w.Visits()}
	for phase := range 3 {
		parity := phase % 2
		planes := (w.TilePlanes() + 1 - parity) / 2
		if planes == 0 {
			continue
		}
		jobs := w.jobs(planes)
		w.pool.Run(jobs, func(thread, job int) {
			for visit := bounds[phase]; visit < bounds[phase+1]; visit++ {
				w.workers[thread].visitPlanes(2*(job*planes/jobs)+parity, 2*((job+1)*planes/jobs), visit)
			}
		})
	}
	var total workerResult
	for i := range w.workers {
		w.workers[i].moveTo(&total)
	}
	if total.err != nil {
		return 0, total.err
	}
	tallies[0] = total.tally
	return 1, nil
}

// jobs returns into how many jobs to cut the planes of a phase. A job should stay in the second-level
// cache, yet be large enough for the lanes to be full most of the time.
func (w *washenberger) jobs(planes int) int {
	const mostTiles, leastVisits, jobsEach = 2048, 512, 4
	workers := len(w.workers)
	each := 1 + (w.Tiles()-1)/(2*mostTiles*workers)
	if workers > 1 {
		each = max(each, min(jobsEach, w.colourTiles()/(leastVisits*workers)))
	}
	return min(planes, each*workers)
}

// tileVisitor visits every second tile of a box.
type tileVisitor interface{ visitTiles(first, end [3]int) }

// visitPlanes takes one visit to every second plane of tiles in a range.
func (w *washenbergerWorker) visitPlanes(firstPlane, endPlane, visit int) {
	colour, length := w.Visit(visit)
	w.visit, w.visitTime = uint32(visit), uint32(length)*w.params.Dt
	first := [3]int{colour & 1, colour >> 1 & 1, colour >> 2}
	end := [3]int{w.Axes[0].Tiles, w.Axes[1].Tiles, w.Axes[2].Tiles}
	first[w.Dim-1], end[w.Dim-1] = firstPlane, min(endPlane, w.TilePlanes())
	if w.vector != nil {
		w.vector.visitTiles(first, end)
	} else {
		w.visitTiles(first, end)
	}
}

// visitTiles visits every second tile of a box.
func (w *washenbergerWorker) visitTiles(first, end [3]int) {
	for w.at[2] = first[2]; w.at[2] < end[2]; w.at[2] += 2 {
		w.width[2] = uint32(w.Axes[2].WidthOf(w.at[2]))
		for w.at[1] = first[1]; w.at[1] < end[1]; w.at[1] += 2 {
			w.width[1] = uint32(w.Axes[1].WidthOf(w.at[1]))
			for w.at[0] = first[0]; w.at[0] < end[0]; w.at[0] += 2 {
				w.width[0] = uint32(w.Axes[0].WidthOf(w.at[0]))
				w.visitTile()
			}
		}
	}
}
