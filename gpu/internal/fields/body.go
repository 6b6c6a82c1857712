package fields

import (
	"iter"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// body is a lattice on the device, cut along its last axis into chunks that each fit a storage block.
type body struct {
	chunks []chunk
	// size is the bytes of a value.
	size, sliceSites int
}

type chunk struct {
	first, sites int
	// Each array holds the prey and then the predators. The first is the state.
	arrays []*opengl.Buffer
}

// chunkSlices returns the most slices in a chunk, which may be 0.
func chunkSlices(slab *stencil.Slab, limits opengl.Limits) int {
	const signedOffsets = 1<<31 - 1 // Some drivers address a block with them.
	return min(limits.BlockBytes, signedOffsets) / (2 * slab.SliceBytes())
}

func newBody(c *opengl.Context, slab *stencil.Slab, slices int) *body {
	b := &body{size: slab.Array.Element.Size(), sliceSites: slab.SliceSites}
	most := chunkSlices(slab, c.Limits)
	count := (slices + most - 1) / most
	for i := range count {
		first, end := lattice.Split(slices, i, count)
		part := chunk{first: first * slab.SliceSites, sites: (end - first) * slab.SliceSites}
		for range arraysOf(slab.Scheme) {
			part.arrays = append(part.arrays, c.NewBuffer(2*part.sites*b.size))
		}
		b.chunks = append(b.chunks, part)
	}
	return b
}

// ranges yields the places of so many bytes of a field's state from a site on, each with the
// number of bytes before it.
func (b *body) ranges(field, site, bytes int) iter.Seq2[int, opengl.Range] {
	return func(yield func(int, opengl.Range) bool) {
		for _, part := range b.chunks {
			from, to := max(site, part.first), min(site+bytes/b.size, part.first+part.sites)
			if from < to && !yield((from-site)*b.size, part.arrays[0].Range((field*part.sites+from-part.first)*b.size, (to-from)*b.size)) {
				return
			}
		}
	}
}

func (b *body) upload(c *opengl.Context, piece stencil.Piece) {
	for at, r := range b.ranges(piece.Field, piece.Site, len(piece.Data)) {
		c.Upload(r.Buffer, r.Offset, piece.Data[at:at+r.Size])
	}
}

func (b *body) download(c *opengl.Context, piece stencil.Piece) error {
	for at, r := range b.ranges(piece.Field, piece.Site, len(piece.Data)) {
		if err := c.Download(piece.Data[at:at+r.Size], r.Buffer, r.Offset); err != nil {
			return err
		}
	}
	return nil
}

// take copies slices of both fields from a body, which may be b itself.
func (b *body) take(c *opengl.Context, from *body, moves []stencil.Move) {
	for _, move := range moves {
		for field := range 2 {
			for done, src := range from.ranges(field, move.From*b.sliceSites, move.Count*b.sliceSites*b.size) {
				for at, dst := range b.ranges(field, move.To*b.sliceSites+done/b.size, src.Size) {
					c.Copy(dst.Buffer, dst.Offset, src.Buffer.Range(src.Offset+at, dst.Size))
				}
			}
		}
	}
}
