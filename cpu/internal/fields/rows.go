package fields

import (
	"unsafe"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// row is one field's part of some successive sites of a call's operands, which are all alike.
type row[T float] struct {
	field int
	rates *rates
	// count is the number of sites that a stage's Laplacian subtracts, and self is as in operands.
	count, self T
	// own is the field around which the kernel works, and other is the other field there.
	own, other                             []T
	west, east, south, north, below, above []T
	base, partial, results                 []T
}

// eachRow calls do with every row. On a landscape it cuts them where the tag changes, and gives the
// sites outside zeros itself, so do need not know of landscapes.
func eachRow[T float](o *operands, do func(row[T])) {
	size := int(unsafe.Sizeof(T(0)))
	across := 0
	if o.dim == 3 {
		across = o.pitch
	}
	for at, out, end := 0, 0, 0; end < o.span; at, out = at+o.pitch, out+o.outPitch {
		width := min(o.width, o.span-at)
		end = at + width
		for field, results := range [][]byte{o.prey, o.predators} {
			values := func(offset int) []T { return memory.View[T](o.scratch[offset+field*o.fieldPitch+at:][:width]) }
			r := row[T]{
				field: field, rates: &o.rates, count: T(o.count), self: T(o.self),
				own: values(o.centre), other: values(o.centre + (1-2*field)*o.fieldPitch),
				west: values(o.centre - size), east: values(o.centre + size),
				south: values(o.centre - across), north: values(o.centre + across),
				below: values(o.below), above: values(o.above),
				base: values(o.base), partial: values(o.partial), results: memory.View[T](results[out:][:width]),
			}
			if o.table == nil {
				do(r)
			} else {
				r.eachAlike(o, o.tags[at/size:end/size], do)
			}
		}
	}
}

func (r *row[T]) eachAlike(o *operands, tags []byte, do func(row[T])) {
	for i, end := 0, 0; i < len(tags); i = end {
		tag := stencil.Tag(tags[i])
		for end < len(tags) && tags[end] == tags[i] {
			end++
		}
		if !tag.Inside() {
			clear(r.results[i:end])
			continue
		}
		count := T(tag.Neighbours())
		do(row[T]{
			field: r.field, rates: &o.table.byKind[tag.Kind()], count: count, self: T(o.count) - count,
			own: r.own[i:end], other: r.other[i:end], west: r.west[i:end], east: r.east[i:end],
			south: r.south[i:end], north: r.north[i:end], below: r.below[i:end], above: r.above[i:end],
			base: r.base[i:end], partial: r.partial[i:end], results: r.results[i:end],
		})
	}
}
