package fields

import (
	"github.com/lotka-sim/lotka/cpu/internal/x86"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/scheme/rhs"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// hawickStage equals evaluate and stage for Hawick's program. One loop is twice as fast as the interpreter, which
// counts on processors that have only plain Go.
func (t *twin[T]) hawickStage(field int, results []T) {
	dim := t.Dim
	if t.Averaged > 0 {
		dim = 0
	}
	b := hawickBlock[T]{t.around(field, dim), t.in(t.Centre, field), t.in(t.Centre, 1-field), t.in(t.Base, field), t.in(t.Partial, field), results}
	for first, end := 0, 0; first < len(results); first = end {
		tag := stencil.NewTag(true, 2*t.Dim, 0)
		if end = len(results); t.tags != nil {
			tag, end = stencil.Tag(t.tags[first]), first+1
			for end < len(results) && t.tags[end] == byte(tag) {
				end++
			}
		}
		if tag.Moves() {
			t.hawickSites(&b, first, end, field, dim, tag)
			continue
		}
		for i := first; i < end; i++ {
			if results[i] = b.base[i] + 0; t.Pass == x86.Combine {
				b.partial[i] = combined(b.base[i], b.partial[i], b.own[i], 0)
			}
		}
	}
}

// hawickBlock is what one field's equation reads and writes.
type hawickBlock[T float] struct {
	around                             [6][]T
	own, other, base, partial, results []T
}

// hawickSites does some that have the same tag.
func (t *twin[T]) hawickSites(b *hawickBlock[T], first, end, field, dim int, tag stencil.Tag) {
	number := func(index int) T { return memory.View[T](t.Table[index*x86.ColumnBytes:])[tag.Kind()] }
	// The predators' equation takes the form of the prey's.
	diffusion, rate, byOther, byOwn := number(rhs.PreyDiffusion+field), number(rhs.Growth), number(rhs.Predation), number(rhs.Crowding)
	if field == 1 {
		rate, byOther = -number(rhs.Death), -number(rhs.Conversion)
	}
	crowded := field == 0 && t.crowded // A term of 0·own could change the sign of a zero.
	count, combining, a := T(tag.Neighbours()), t.Pass == x86.Combine, &b.around
	west, east, south, north, below, above := a[0][first:end], a[1][first:end], a[2][first:end], a[3][first:end], a[4][first:end], a[5][first:end]
	other, base, partial, results := b.other[first:end], b.base[first:end], b.partial[first:end], b.results[first:end]
	for i, own := range b.own[first:end] {
		gain := rate - times(byOther, other[i])
		if crowded {
			gain -= times(byOwn, own)
		}
		change := times(own, gain)
		if dim > 0 {
			sum := west[i] + east[i]
			if dim == 3 {
				sum += south[i] + north[i]
			}
			if dim >= 2 {
				sum += below[i] + above[i]
			}
			change += times(diffusion, sum-times(count, own))
		}
		y := base[i]
		if results[i] = y + change; combining {
			partial[i] = combined(y, partial[i], own, change)
		}
	}
}
