package fields

import (
	"math"
	"slices"
	"unsafe"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// inspector applies Hawick's limits to the state from which a worker has just stepped its tile.
// Nearly always the extremes that the worker saw on the way show that no site needs a look.
type inspector[T float] struct {
	*worker
	// limits are the present ones of each kind, and kinds those that the landscape has.
	limits []model.Limits[T]
	kinds  []int
}

// newInspector returns what notes a task's fault in its worker.
func newInspector(w *worker) func() {
	if !w.HasLimits() {
		return w.noteNotFinite
	}
	if w.Array.Element == lattice.Float32 {
		return (&inspector[float32]{w, w.numbers.single, w.World.UsedKinds()}).inspect
	}
	return (&inspector[float64]{w, w.numbers.double, w.World.UsedKinds()}).inspect
}

// noteNotFinite needs no look at the sites: those of the halo are some other tile's, at the same step.
func (w *worker) noteNotFinite() {
	infinity := uint32(math.Float64bits(math.Inf(1)) >> 32)
	if w.size == 4 {
		infinity = math.Float32bits(float32(math.Inf(1)))
	}
	for field := range w.Fields() {
		if _, most := w.seen[field].heads(); most >= infinity {
			w.fault.NoteFields(w.Step, 1<<field)
		}
	}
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

func (in *inspector[T]) inspect() {
	var largest [2]T
	var hasTiny, canGain [2]bool
	for field := range largest {
		least, most := in.seen[field].heads()
		largest[field], hasTiny[field] = fromHead[T](most, math.MaxUint32), least != 0 && fromHead[T](least, 0) < in.limits[0].Tiny
	}
	doubtful := false
	for _, kind := range in.kinds {
		l := &in.limits[kind]
		// The rates are greatest at these two corners.
		doubtful = doubtful || l.Check(largest[0], largest[1]) != model.NoFault || l.TooFast(0, largest[1])
		for field := range canGain {
			canGain[field] = canGain[field] || l.Gain(field, 0) > 0 || l.Gain(field, largest[1-field]) > 0
		}
	}
	if doubtful {
		in.checkSites()
	}
	for field := range hasTiny {
		if in.Step%model.UnderflowEvery == 0 && hasTiny[field] && canGain[field] && in.anyStalled(field) {
			in.fault.Note(in.Step, model.PreyStalled+model.FaultCause(field))
		}
	}
}

func (in *inspector[T]) checkSites() {
	for y, z := range in.tileRows {
		prey, predators, tags := in.row(0, y, z), in.row(1, y, z), in.tagRow(y, z)
		for x := in.first[0]; x < in.end[0]; x++ {
			u, v, kind := max(prey[x], -prey[x]), max(predators[x], -predators[x]), 0
			if tags != nil {
				if !stencil.Tag(tags[x]).Moves() {
					continue
				}
				kind = stencil.Tag(tags[x]).Kind()
			}
			if cause := in.limits[kind].Check(u, v); cause != model.NoFault {
				in.fault.NoteSite(in.Step, cause, kind, float64(u), float64(v))
			}
		}
	}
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
	return memory.View[T](in.src.fields.layer(field)[wrap(y, sides[1])*in.stride[1]+wrap(z, sides[2])*in.stride[2]:][:in.stride[1]])
}

// tagRow returns the tags of a row of the lattice, or nil if it has none.
func (in *inspector[T]) tagRow(y, z int) []byte {
	if len(in.src.tags) == 0 {
		return nil
	}
	return in.src.tags[(z*in.src.sides[1]+y)*in.src.sides[0]:]
}

// around appends a field's values at the neighbours of a site, in the order of the axes.
func (in *inspector[T]) around(values []T, field int, site [3]int) []T {
	for axis := range site {
		if axis == 1 && in.dim < 3 || axis == 2 && in.dim < 2 {
			continue
		}
		for _, move := range [2]int{-1, 1} {
			at, value := site, T(0)
			if at[axis] += move; !in.isBeyond(axis, at[axis]) {
				value = in.row(field, at[1], at[2])[wrap(at[0], in.src.sides[0])]
			}
			values = append(values, value)
		}
	}
	return values
}

func (in *inspector[T]) anyStalled(field int) bool {
	neighbours := make([]T, 0, 6)
	for y, z := range in.tileRows {
		own, other, tags := in.row(field, y, z), in.row(1-field, y, z), in.tagRow(y, z)
		for i, value := range own[in.first[0]:in.end[0]] {
			l, x, walls := &in.limits[0], in.first[0]+i, 0
			if !l.IsTiny(value) || tags != nil && !stencil.Tag(tags[x]).Moves() {
				continue
			}
			if tags != nil {
				tag := stencil.Tag(tags[x])
				l, walls = &in.limits[tag.Kind()], 2*in.dim-tag.Neighbours()
			}
			gain := l.Gain(field, max(other[x], -other[x]))
			if gain > 0 && l.Stalled(field, value, gain, in.around(neighbours, field, [3]int{x, y, z}), walls) {
				return true
			}
		}
	}
	return false
}
