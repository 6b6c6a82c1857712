package fields

import (
	"math"
	"slices"
	"unsafe"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// inspector applies the model's limits to the state from which a worker has just stepped its tile.
// Nearly always the extremes that the worker saw on the way show that no site needs a look.
type inspector[T float] struct {
	model.Limits[T]
	*worker
}

func newInspector(w *worker) func(step int64) model.Fault {
	if w.Array.Element == lattice.Float32 {
		return (&inspector[float32]{model.NewLimits[float32](w.Rules, w.dim, w.Numerics), w}).inspect
	}
	return (&inspector[float64]{model.NewLimits[float64](w.Rules, w.dim, w.Numerics), w}).inspect
}

// heads returns the least head but 0, unless there is no other, and the greatest.
func (e *extremes) heads() (least, most uint32) {
	return -slices.Max(e.leastNegated[:]), slices.Max(e.largest[:])
}

// fromHead returns the value that has these highest 32 bits and, if it has any others, those.
func fromHead[T float](head, others uint32) T {
	if unsafe.Sizeof(T(0)) == 4 {
		return T(math.Float32frombits(head))
	}
	return T(math.Float64frombits(uint64(head)<<32 | uint64(others)))
}

func (in *inspector[T]) inspect(step int64) (fault model.Fault) {
	var largest [2]T
	var hasTiny [2]bool
	for field := range in.seen {
		least, most := in.seen[field].heads()
		largest[field], hasTiny[field] = fromHead[T](most, math.MaxUint32), least != 0 && fromHead[T](least, 0) < in.Tiny
	}
	// The rates are greatest at these two corners.
	if in.Check(step, largest[0], largest[1]).Kind != model.NoFault || in.TooFast(0, largest[1]) {
		for y, z := range in.tileRows {
			prey, predators := in.row(0, y, z), in.row(1, y, z)
			for x := in.first[0]; x < in.end[0]; x++ {
				fault.Merge(in.Check(step, max(prey[x], -prey[x]), max(predators[x], -predators[x])))
			}
		}
	}
	if step%model.UnderflowEvery != 0 {
		return fault
	}
	for field := range hasTiny {
		canGain := in.Gain(field, 0) > 0 || in.Gain(field, largest[1-field]) > 0
		if hasTiny[field] && canGain && in.anyStalled(field) {
			fault.Merge(model.Fault{Step: step, Kind: model.PreyStalled + model.FaultKind(field)})
		}
	}
	return fault
}

func (in *inspector[T]) tileRows(yield func(y, z int) bool) {
	for z := in.first[2]; z < in.end[2]; z++ {
		for y := in.first[1]; y < in.end[1]; y++ {
			if !yield(y, z) {
				return
			}
		}
	}
}

// row returns a whole row of the lattice before the step.
func (in *inspector[T]) row(field, y, z int) []T {
	sides := in.src.sides
	return memory.View[T](in.src.fields[field][wrap(y, sides[1])*in.stride[1]+wrap(z, sides[2])*in.stride[2]:][:in.stride[1]])
}

func (in *inspector[T]) anyStalled(field int) bool {
	neighbours := make([]T, 0, 6)
	for y, z := range in.tileRows {
		own, other := in.row(field, y, z), in.row(1-field, y, z)
		for i, value := range own[in.first[0]:in.end[0]] {
			if !in.IsTiny(value) {
				continue
			}
			x := in.first[0] + i
			gain := in.Gain(field, max(other[x], -other[x]))
			if gain <= 0 {
				continue
			}
			neighbours = append(neighbours[:0], own[wrap(x-1, len(own))], own[wrap(x+1, len(own))])
			if in.dim == 3 {
				neighbours = append(neighbours, in.row(field, y-1, z)[x], in.row(field, y+1, z)[x])
			}
			if in.dim >= 2 {
				neighbours = append(neighbours, in.row(field, y, z-1)[x], in.row(field, y, z+1)[x])
			}
			if in.Stalled(field, value, gain, neighbours) {
				return true
			}
		}
	}
	return false
}
