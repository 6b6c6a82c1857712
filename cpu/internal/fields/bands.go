package fields

// band is a range of a tile's rows. Those of the halo lie before 0 and after the tile's last.
type band struct{ first, end int }

func (w *worker) allRows() band { return band{-w.haloRows, w.side(1) + w.haloRows} }

// bands yields the fronts of RK4 and their rows, in an order that suits the L2 cache: a band goes
// through several fronts before the next band starts. It moves back by a row each time, so that
// it needs only results that exist, and overwrites none that a later band needs.
//
//	front 2   A A B B B B C C C C
//	front 1   A A A B B B B C C C
//	front 0   A A A A B B B B C C   rows →
func (w *worker) bands(yield func(front int, b band) bool) {
	all, fronts := w.allRows(), w.bandFronts
	if all.end-all.first <= w.bandRows {
		fronts = 1
	}
	for start, end := w.first[2]-4, w.end[2]+4; start < end; start += fronts {
		for top := all.first; top < all.end+fronts-1; top += w.bandRows {
			for i := range min(fronts, end-start) {
				b := band{max(top-i, all.first), min(top-i+w.bandRows, all.end)}
				if b.first < b.end && !yield(start+i, b) {
					return
				}
			}
		}
	}
}
