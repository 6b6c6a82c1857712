package particles

import (
	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

// HasKinds reports whether an engine must look up the kinds of sites. Closed edges alone do not need that.
func HasKinds(world model.World) bool { return world.Kinds() > 1 || world.Landscape.HasOutside() }

// KindCount returns the number of kinds for which an engine holds rates.
func KindCount(world model.World) int {
	if HasKinds(world) {
		return world.Landscape.Kinds()
	}
	return 1
}

// SiteKinds holds the kind of each site. It is nil unless the world HasKinds.
type SiteKinds []byte

// NewSiteKinds returns the landscape's own bytes, which must not be changed.
func NewSiteKinds(world model.World) SiteKinds {
	if !HasKinds(world) {
		return nil
	}
	return world.Landscape.All()
}

// Of returns a site's kind, or landscape.Outside.
func (k SiteKinds) Of(site int) int {
	if k == nil {
		return 0
	}
	return int(k[site])
}

// IsOutside reports whether a site is outside.
func (k SiteKinds) IsOutside(site int) bool { return k.Of(site) == landscape.Outside }

// SlotKindsBytes is the memory of SlotKinds.
func (t *Tiling) SlotKindsBytes(world model.World) int {
	if !HasKinds(world) {
		return 0
	}
	return t.Tiles() * TileSlots
}

// SlotKinds returns the kind of each slot of each tile, or nil unless the world HasKinds.
func (t *Tiling) SlotKinds(world model.World) []byte {
	if !HasKinds(world) {
		return nil
	}
	all := lattice.Span{End: world.Landscape.Shape.Sites()}
	slots, sites := make([]byte, t.SlotKindsBytes(world)), make([]byte, min(all.End, 1<<22))
	for piece := range all.Pieces(len(sites)) {
		world.Landscape.Read(piece.First, sites[:piece.Len()])
		t.Spans(piece.First, piece.Len(), func(tile, _, slot, done, length int) {
			copy(slots[tile*TileSlots+slot:], sites[done:][:length])
		})
	}
	return slots
}
