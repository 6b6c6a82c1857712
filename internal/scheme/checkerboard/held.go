package checkerboard

import (
	"iter"
	"sort"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// Held yields the sites in the slabs from firstSlab up to endSlab, as lattice.Subdomain has them. It
// bisects with Holds, and so need not know how the last axis is folded.
func (l *Layout) Held(firstSlab, endSlab int) iter.Seq[lattice.Span] {
	// All cells at one place on the last axis lie in the same slab.
	places := l.Shape[l.Dim()-1] / CellSide
	placeSites := l.Shape.Sites() / places
	// next returns the first place, from one on, that is in the slabs from first up to end, or else places.
	next := func(from, first, end int) int {
		if first == end {
			return places
		}
		return from + sort.Search(places-from, func(i int) bool { return l.Holds(first, end, from*placeSites, (i+1)*placeSites) })
	}
	return func(yield func(lattice.Span) bool) {
		for from := next(0, firstSlab, endSlab); from < places; {
			to := min(next(from, 0, firstSlab), next(from, endSlab, l.Slabs()))
			if !yield(lattice.Span{First: from * placeSites, End: to * placeSites}) {
				return
			}
			from = next(to, firstSlab, endSlab)
		}
	}
}
