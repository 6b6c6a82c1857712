package fields

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// numbers are the rates and the limits of one step, for each kind. All workers read them, and the
// engine changes them between steps.
type numbers struct {
	slab *stencil.Slab
	// tables holds one for each stage, and then one for the mean.
	tables []table
	// Only the limits of the fields' precision are set.
	single []model.Limits[float32]
	double []model.Limits[float64]
}

func newNumbers(slab *stencil.Slab) *numbers {
	kinds, stages := slab.Rules.Kinds(), len(slab.Stages)
	n := &numbers{slab, make([]table, stages+1), make([]model.Limits[float32], kinds), make([]model.Limits[float64], kinds)}
	// The index is the upper half of a tag.
	for index := range 16 {
		neighbours := stencil.Tag(index << 4).Neighbours()
		for stage := range stages {
			slab.Array.Element.Put(n.tables[stage].weights[:], index, float64(neighbours))
		}
		slab.Array.Element.Put(n.tables[stages].weights[:], index, float64(slab.Averaged-neighbours))
	}
	n.set(0)
	return n
}

func (n *numbers) set(step int64) {
	s := n.slab
	for kind := range s.Rules.Kinds() {
		all := s.Rates(kind, step)
		for stage, r := range all[:len(s.Stages)] {
			n.tables[stage].byKind[kind] = rates(r)
			if s.Tagged() {
				for i, rate := range r.List() {
					s.Array.Element.Put(n.tables[stage].rateColumns[i][:], kind, rate)
				}
			}
		}
		if s.Array.Element == lattice.Float32 {
			n.single[kind] = stencil.Limits[float32](s, kind, step)
		} else {
			n.double[kind] = stencil.Limits[float64](s, kind, step)
		}
	}
}
