package particles

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

type walkers struct {
	counts
	odds     *scheme.Odds
	plain    bool
	visitors []visitor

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
	w := &walkers{
		counts: storage, odds: scheme.NewOdds(rules, numerics.Dt), plain: options.plain,
		visitors: make([]visitor, options.workers(shape.Sites())),
	}
	for i := range w.visitors {
		w.visitors[i].walkers = w
	}
	return scheme.NewWalk(rules, shape, numerics, w), nil
}

func (*walkers) Begin(int64, int) error { return nil }

// Run takes one step. Its visits go to the even layers of tiles, the odd ones, and the even ones
// again. Layers of one parity touch no common site, so each takes its visits while it is in cache.
func (w *walkers) Run(seed uint64, step int64, tallies []scheme.Tally) (int, error) {
	w.seed, w.step = seed, step
	even := 1 << (w.Dim - 1)
	bounds := [4]int{0, even, w.Visits() - even, w.Visits()}
	for phase := range 3 {
		parity := phase % 2
		shareOut(w.visitors, (w.Layers()+1-parity)/2, func(v *visitor, job int) {
			for visit := bounds[phase]; visit < bounds[phase+1]; visit++ {
				v.visitLayer(2*job+parity, visit)
			}
		})
	}
	var total report
	for i := range w.visitors {
		w.visitors[i].handIn(&total)
	}
	if total.err != nil {
		return 0, total.err
	}
	tallies[0] = total.tally
	return 1, nil
}

func (v *visitor) visitLayer(layer, visit int) {
	colour, length := v.Visit(visit)
	first := [3]int{colour & 1, colour >> 1 & 1, colour >> 2}
	end := [3]int{v.Axes[0].Tiles, v.Axes[1].Tiles, v.Axes[2].Tiles}
	first[v.Dim-1], end[v.Dim-1] = layer, layer+1
	for v.at[2] = first[2]; v.at[2] < end[2]; v.at[2] += 2 {
		v.width[2] = uint32(v.Axes[2].WidthOf(v.at[2]))
		for v.at[1] = first[1]; v.at[1] < end[1]; v.at[1] += 2 {
			v.width[1] = uint32(v.Axes[1].WidthOf(v.at[1]))
			for v.at[0] = first[0]; v.at[0] < end[0]; v.at[0] += 2 {
				v.width[0] = uint32(v.Axes[0].WidthOf(v.at[0]))
				v.visitTile(visit, uint32(length)*v.odds.Dt)
			}
		}
	}
}
