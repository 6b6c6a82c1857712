package fields

import (
	"github.com/lotka-sim/lotka/cpu/internal/x86"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// numbers are the program's numbers and the limits of one step, for each kind. All workers read them, and the
// engine changes them between steps.
type numbers struct {
	slab *stencil.Slab
	// tables holds x86.Rows.Table for each stage.
	tables [][]byte
	// Only the limits of the fields' precision are set, if there are any.
	single []model.Limits[float32]
	double []model.Limits[float64]
	room   []float64
}

func newNumbers(slab *stencil.Slab) *numbers {
	kinds, count := slab.World.Kinds(), len(slab.Program.ByKind)
	n := &numbers{slab, nil, make([]model.Limits[float32], kinds), make([]model.Limits[float64], kinds), make([]float64, count)}
	for range slab.Stages {
		n.tables = append(n.tables, memory.Aligned(count*x86.ColumnBytes))
	}
	n.set(0)
	return n
}

func (n *numbers) set(step int64) {
	if n.slab.Array.Element == lattice.Float32 {
		setNumbers(n, step, n.single)
	} else {
		setNumbers(n, step, n.double)
	}
}

func setNumbers[T float](n *numbers, step int64, limits []model.Limits[T]) {
	s := n.slab
	for kind := range limits {
		for stage, table := range n.tables {
			s.Numbers(n.room, kind, step, stage)
			for i, number := range n.room {
				column := memory.View[T](table[i*x86.ColumnBytes:])[:16]
				if column[kind] = T(number); kind == 0 {
					fill(column, T(number))
				}
			}
		}
		if s.HasLimits() {
			limits[kind] = stencil.Limits[T](s, kind, step)
		}
	}
}
