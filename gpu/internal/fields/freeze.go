package fields

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// FrozenBytes implements lattice.Freezer.
func (e *engine) FrozenBytes() int { return e.Fields() * e.Slices * e.SliceBytes() }

// Freeze implements lattice.Freezer.
func (e *engine) Freeze(room []byte) (lattice.Source, error) {
	var ranges []opengl.Range
	for field := range e.Fields() {
		for _, r := range e.grid.ranges(field, 0, e.Slices*e.SliceBytes()) {
			ranges = append(ranges, r)
		}
	}
	return &frozen{e.Slab, room}, e.device.Do(func(c *opengl.Context) error { return e.downloads.ReadAll(c, room, ranges) })
}

// frozen is one of a slab's fields after another, on the host.
type frozen struct {
	slab stencil.Slab
	data []byte
}

func (f *frozen) Read(first int, dst []byte) error {
	if f.slab.Ring != nil {
		clear(dst)
	}
	for _, piece := range f.slab.Pieces(first, dst) {
		copy(piece.Data, f.data[(piece.Field*f.slab.Slices*f.slab.SliceSites+piece.Site)*f.slab.Array.Element.Size():])
	}
	return nil
}
