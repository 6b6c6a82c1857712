package stencil

import (
	"cmp"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// Rim is the layout of a small lattice on which a slab's two ends take their step, after its
// interior has. Its six parts are each one reach thick:
//
//	halo from below, lower edge, next inward | next inward, upper edge, halo from above
//
// A step of the rim gives the right values on the two edges.
type Rim struct {
	// Slices is the thickness of the rim, and Reach that of each part.
	Slices, Reach int
	// Edges and Halos are the first slices of those parts, by lattice.Side.
	Edges, Halos [2]int
	// Gather leads from the slab to the rim, and Scatter, after the step, back.
	Gather, Scatter []Move
	// Patch leads from the halos to the inward parts, where the slab is too thin to fill them.
	Patch []Move
}

// Move names Count slices that start at From in one lattice and at To in another.
type Move struct{ From, To, Count int }

// Rim returns the layout for this slab, which must be at least one reach thick.
func (s *Slab) Rim() Rim {
	r, n := s.Reach(), s.Slices
	own := min(n, 2*r)
	rim := Rim{
		Slices: 6 * r, Reach: r, Edges: [2]int{r, 4 * r}, Halos: [2]int{0, 5 * r},
		Gather:  []Move{{0, r, own}, {n - own, 5*r - own, own}},
		Scatter: []Move{{r, 0, r}, {4 * r, n - r, r}},
	}
	if lacking := 2*r - own; lacking > 0 {
		rim.Patch = []Move{{5 * r, r + own, lacking}, {r - lacking, 3 * r, lacking}}
	}
	return rim
}

// Exchange starts sending the edges to the neighbouring ranks and receiving the halos. Both are
// indexed by field and then by lattice.Side. A slab that is the whole lattice is its own neighbour.
func (s *Slab) Exchange(edges, halos [2][2][]byte) (wait func() error) {
	var waits []func() error
	for field := range edges {
		for _, to := range []lattice.Side{lattice.Below, lattice.Above} {
			from := lattice.Above - to
			if s.Ring == nil {
				copy(halos[field][from], edges[field][to])
				continue
			}
			waits = append(waits, s.Ring.Receive(from, halos[field][from]), s.Ring.Send(to, edges[field][to]))
		}
	}
	return func() error {
		var first error
		for _, wait := range waits {
			first = cmp.Or(first, wait())
		}
		return first
	}
}
