package lattice

import "iter"

// Side names a rank's neighbour along the last axis.
type Side int

// The rank with the slabs below this one's, and the rank with those above.
const (
	Below Side = iota
	Above
)

// Ring joins the ranks that share one lattice, cut into slabs along its last axis. There are
// at least two. Its methods may be called from any goroutine.
//
// An engine on a ring holds only its own slabs, and implements Subdomain. All ranks call Begin, Measure
// and Advance together and get the whole lattice's rows. Read and Write are local: Write ignores
// the values of other ranks, and Read gives zeros for them.
type Ring interface {
	Rank() int
	Size() int

	// Send starts sending data to a neighbour, whose Receive from the opposite side matches it, in
	// order. Data must stay untouched until wait has returned.
	Send(to Side, data []byte) (wait func() error)
	// Receive starts filling data from a neighbour.
	Receive(from Side, data []byte) (wait func() error)
	// Sum replaces values by their sums over all ranks, modulo 2^64.
	Sum(values []uint64) error
}

// Subdomain is implemented by engines that can run on a Ring.
type Subdomain interface {
	// Holds reports whether this rank may hold any of count values from index first on.
	Holds(first, count int) bool
	// Held yields exactly the values that this rank holds, in rising order.
	Held() iter.Seq[Span]
}

// Span is the values of an array from index First up to End.
type Span struct{ First, End int }

// Len returns the number of values.
func (s Span) Len() int { return s.End - s.First }

// InUnitsOf returns the numbers of the blocks of this size that the span touches.
func (s Span) InUnitsOf(size int) Span { return Span{s.First / size, (s.End + size - 1) / size} }

// Pieces cuts the span into pieces of so many values. The last may be shorter.
func (s Span) Pieces(values int) iter.Seq[Span] {
	return func(yield func(Span) bool) {
		for first := s.First; first < s.End; first += values {
			if !yield(Span{first, min(first+values, s.End)}) {
				return
			}
		}
	}
}

// Split returns part i of n nearly equal parts of [0, total).
func Split(total, i, n int) (first, end int) {
	return total * i / n, total * (i + 1) / n
}
