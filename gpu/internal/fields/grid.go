package fields

import (
	"iter"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// grid is a lattice on the device, cut along its last axis into chunks that each fit a storage block.
type grid struct {
	chunks []chunk
	// size is the bytes of a value.
	size, slices, sliceSites int
	endsClosed               bool
}

type chunk struct {
	first, sites int
	// Each array holds the prey and then the predators. The first is the state.
	arrays []*opengl.Buffer
	// tags is nil where all sites are alike.
	tags *opengl.Buffer
}

// chunkSlices returns the most slices in a chunk, which may be 0.
func chunkSlices(slab *stencil.Slab, limits opengl.Limits) int {
	const signedOffsets = 1<<31 - 1 // Some drivers address a block with them.
	return min(limits.BlockBytes, signedOffsets) / (2 * slab.SliceBytes())
}

func newGrid(c *opengl.Context, slab *stencil.Slab, slices, arrays int) *grid {
	g := &grid{size: slab.Array.Element.Size(), slices: slices, sliceSites: slab.SliceSites, endsClosed: slab.EndsClosed()}
	most := chunkSlices(slab, c.Limits)
	count := ceilDiv(slices, most)
	for i := range count {
		first, end := lattice.Split(slices, i, count)
		part := chunk{first: first * slab.SliceSites, sites: (end - first) * slab.SliceSites}
		for range arrays {
			part.arrays = append(part.arrays, c.NewBuffer(2*part.sites*g.size))
		}
		if slab.Tagged() {
			part.tags = c.NewBuffer(roundUp(part.sites, 4))
		}
		g.chunks = append(g.chunks, part)
	}
	return g
}

func (g *grid) free(c *opengl.Context) {
	for _, part := range g.chunks {
		for _, array := range part.arrays {
			c.Free(array)
		}
		c.Free(part.tags)
	}
}

// setTags takes them from read, which is given the first of some slices. Until then all sites of a landscape are outside.
func (g *grid) setTags(c *opengl.Context, read func(first int, dst []byte)) {
	const pieceSites = 1 << 24
	for _, part := range g.chunks {
		if part.tags == nil {
			return
		}
		room := make([]byte, min(part.sites, roundUp(pieceSites, g.sliceSites)))
		for piece := range (lattice.Span{End: part.sites}).Pieces(len(room)) {
			read((part.first+piece.First)/g.sliceSites, room[:piece.Len()])
			c.Upload(part.tags, piece.First, room[:piece.Len()])
		}
	}
}

// makeState exchanges an array with the state.
func (g *grid) makeState(array int) {
	for _, part := range g.chunks {
		part.arrays[0], part.arrays[array] = part.arrays[array], part.arrays[0]
	}
}

// parts yields each chunk that holds some of a span, with those slices counted from its own first.
func (g *grid) parts(spans []span) iter.Seq2[int, span] {
	return func(yield func(int, span) bool) {
		for _, s := range spans {
			for i, part := range g.chunks {
				start := part.first / g.sliceSites
				within := span{max(s.first-start, 0), min(s.end-start, part.sites/g.sliceSites)}
				if within.first < within.end && !yield(i, within) {
					return
				}
			}
		}
	}
}

// ranges yields the places of so many bytes of a field's state from a site on, each with the
// number of bytes before it.
func (g *grid) ranges(field, site, bytes int) iter.Seq2[int, opengl.Range] {
	return func(yield func(int, opengl.Range) bool) {
		for _, part := range g.chunks {
			from, to := max(site, part.first), min(site+bytes/g.size, part.first+part.sites)
			if from < to && !yield((from-site)*g.size, part.arrays[0].Range((field*part.sites+from-part.first)*g.size, (to-from)*g.size)) {
				return
			}
		}
	}
}

func (g *grid) upload(c *opengl.Context, piece stencil.Piece) {
	for at, r := range g.ranges(piece.Field, piece.Site, len(piece.Data)) {
		c.Upload(r.Buffer, r.Offset, piece.Data[at:at+r.Size])
	}
}

func (g *grid) download(c *opengl.Context, piece stencil.Piece) error {
	for at, r := range g.ranges(piece.Field, piece.Site, len(piece.Data)) {
		if err := c.Download(piece.Data[at:at+r.Size], r.Buffer, r.Offset); err != nil {
			return err
		}
	}
	return nil
}

// copySlices copies slices of both fields from a grid, which may be g itself.
func (g *grid) copySlices(c *opengl.Context, from *grid, moves []stencil.Move) {
	for _, move := range moves {
		for field := range 2 {
			for done, src := range from.ranges(field, move.From*g.sliceSites, move.Count*g.sliceSites*g.size) {
				for at, dst := range g.ranges(field, move.To*g.sliceSites+done/g.size, src.Size) {
					c.Copy(dst.Buffer, dst.Offset, src.Buffer.Range(src.Offset+at, dst.Size))
				}
			}
		}
	}
}
