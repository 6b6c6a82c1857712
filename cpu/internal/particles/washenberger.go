package particles

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// washenberger shares the planes of tiles among its workers.
type washenberger struct {
	counts
	params  *scheme.WashenbergerParams
	plain   bool
	workers []washenbergerWorker

	seed uint64
	step int64
}

// WashenbergerBytes is the memory of the lattice while no count is above 255.
func WashenbergerBytes(shape lattice.Shape) int {
	tiling := scheme.NewTiling(shape)
	return tiling.Tiles() * tileBytes
}

// NewWashenberger returns Washenberger's model on a checkerboard of tiles.
func NewWashenberger(rules model.Washenberger, shape lattice.Shape, numerics model.Numerics, options Options) (lattice.Engine, error) {
	storage, err := newCounts(scheme.NewTiling(shape))
	if err != nil {
		return nil, err
	}
	w := &washenberger{
		counts: storage, params: scheme.NewWashenbergerParams(rules, numerics.Dt), plain: options.plain,
		workers: make([]washenbergerWorker, options.workers(shape.Sites())),
	}
	for i := range w.workers {
		w.workers[i].washenberger = w
	}
	return scheme.NewWashenbergerEngine(rules, shape, numerics, w), nil
}

func (*washenberger) Begin(int64, int) error { return nil }

// Run takes one step. Its visits go to the even planes of tiles, the odd ones, and the even ones
// again. Planes of one parity touch no common site, so each takes its visits while it is in cache.
func (w *washenberger) Run(seed uint64, step int64, tallies []scheme.Tally) (int, error) {
	w.seed, w.step = seed, step
	even := 1 << (w.Dim - 1)
	bounds := [4]int{0, even, w.Visits() - even, w.Visits()}
	for phase := range 3 {
		parity := phase % 2
		parallelFor(w.workers, (w.TilePlanes()+1-parity)/2, func(worker *washenbergerWorker, job int) {
			for visit := bounds[phase]; visit < bounds[phase+1]; visit++ {
				worker.visitPlane(2*job+parity, visit)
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

func (w *washenbergerWorker) visitPlane(plane, visit int) {
	colour, length := w.Visit(visit)
	first := [3]int{colour & 1, colour >> 1 & 1, colour >> 2}
	end := [3]int{w.Axes[0].Tiles, w.Axes[1].Tiles, w.Axes[2].Tiles}
	first[w.Dim-1], end[w.Dim-1] = plane, plane+1
	for w.at[2] = first[2]; w.at[2] < end[2]; w.at[2] += 2 {
		w.width[2] = uint32(w.Axes[2].WidthOf(w.at[2]))
		for w.at[1] = first[1]; w.at[1] < end[1]; w.at[1] += 2 {
			w.width[1] = uint32(w.Axes[1].WidthOf(w.at[1]))
			for w.at[0] = first[0]; w.at[0] < end[0]; w.at[0] += 2 {
				w.width[0] = uint32(w.Axes[0].WidthOf(w.at[0]))
				w.visitTile(visit, uint32(length)*w.params.Dt)
			}
		}
	}
}
