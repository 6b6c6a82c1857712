package stencil

import (
	"cmp"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// Boundary is the layout of a small lattice on which a slab's two ends take their step, once the
// halos have come. The interior need not wait for them. Its six parts are each as thick as a halo:
//
//	halo from below, lower edge, next inward | next inward, upper edge, halo from above
//
// A step of this lattice gives the right values on the two edges.
type Boundary struct {
	// Slices is the thickness of the whole, and HaloWidth that of each part.
	Slices, HaloWidth int
	// Edges and Halos are the first slices of those parts, by lattice.Side.
	Edges, Halos [2]int
	// Gather leads from the slab to the boundary, and Scatter, after the step, back.
	Gather, Scatter []Move
	// Patch leads from the halos to the inward parts, where the slab is too thin to fill them.
	Patch []Move
}

// Move names Count slices that start at From in one lattice and at To in another.
type Move struct{ From, To, Count int }

// Boundary returns the layout for this slab, which must be at least as thick as a halo.
func (s *Slab) Boundary() Boundary {
	h, n := s.HaloWidth(), s.Slices
	own := min(n, 2*h)
	boundary := Boundary{
		Slices: 6 * h, HaloWidth: h, Edges: [2]int{h, 4 * h}, Halos: [2]int{0, 5 * h},
		Gather:  []Move{{0, h, own}, {n - own, 5*h - own, own}},
		Scatter: []Move{{h, 0, h}, {4 * h, n - h, h}},
	}
	if lacking := 2*h - own; lacking > 0 {
		boundary.Patch = []Move{{5 * h, h + own, lacking}, {h - lacking, 3 * h, lacking}}
	}
	return boundary
}

// OnBoundary turns what reads whole slices of the slab, such as ReadTags, into what reads those of the Boundary.
func (s *Slab) OnBoundary(sliceBytes int, read func(first int, dst []byte)) func(first int, dst []byte) {
	return func(first int, dst []byte) {
		h := s.HaloWidth()
		lower := min(len(dst), max(3*h-first, 0)*sliceBytes)
		if lower > 0 {
			read(first-h, dst[:lower])
		}
		if lower < len(dst) {
			read(s.Slices-5*h+max(first, 3*h), dst[lower:])
		}
	}
}

// Exchange starts sending the edges to the neighbouring ranks and receiving the halos. Both are
// indexed by field and then by lattice.Side. A slab that is the whole lattice is its own neighbour.
// A halo from beyond a closed edge is left as zeros.
func (s *Slab) Exchange(edges, halos [][2][]byte) (wait func() error) {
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
		for _, halo := range halos {
			if s.EndsClosed() && s.firstSite == 0 {
				clear(halo[lattice.Below])
			}
			if s.EndsClosed() && s.firstSite+s.Slices*s.SliceSites == s.Array.Shape.Sites() {
				clear(halo[lattice.Above])
			}
		}
		return first
	}
}
