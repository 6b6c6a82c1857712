package fields

import (
	"iter"
	"sort"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// grid is a lattice on the device, cut along its last axis into chunks that each fit a storage block.
type grid struct {
	chunks []chunk
	// size is the bytes of a value.
	size, fields, slices, sliceSites int
	// margin is the slices by which a chunk's world reaches beyond either of its ends.
	margin     int
	endsClosed bool
}

type chunk struct {
	first, sites int
	// Each array holds one field after another. The first is the state.
	arrays []*opengl.Buffer
	// world holds the maps and the tags, as landscape.glsl reads them. It is nil where all sites are alike.
	world *opengl.Buffer
}

func (part chunk) withWorld(ranges []opengl.Range) []opengl.Range {
	if part.world == nil {
		return ranges
	}
	return append(ranges, part.world.All())
}

// worldBytes returns the room for the maps and the tags of so many slices.
func worldBytes(s *stencil.Slab, slices int) int {
	bytes := len(s.Program.Maps) * slices * s.SliceBytes()
	if s.Tagged() {
		bytes += roundUp(slices*s.SliceSites, 4)
	}
	return bytes
}

// blockBytes returns the size of the largest storage block.
func blockBytes(limits opengl.Limits) int {
	const signedOffsets = 1<<31 - 1 // Some drivers address a block with them.
	return min(limits.BlockBytes, signedOffsets)
}

// chunkSlices returns the most slices in a chunk, which may be 0.
func chunkSlices(slab *stencil.Slab, limits opengl.Limits) int {
	most := blockBytes(limits) / (slab.Fields() * slab.SliceBytes())
	if worldBytes(slab, 1) == 0 {
		return most
	}
	// The world leaves room for the margin of a fused step, if it can.
	inWorld := sort.Search(most+2*slab.HaloWidth(), func(slices int) bool { return worldBytes(slab, slices+1) > blockBytes(limits) })
	return min(most, inWorld, max(inWorld-2*slab.HaloWidth(), 1))
}

func newGrid(c *opengl.Context, slab *stencil.Slab, slices, arrays, margin int) *grid {
	g := &grid{size: slab.Array.Element.Size(), fields: slab.Fields(), margin: margin, slices: slices, sliceSites: slab.SliceSites, endsClosed: slab.EndsClosed()}
	most := chunkSlices(slab, c.Limits)
	count := ceilDiv(slices, most)
	for i := range count {
		first, end := lattice.Split(slices, i, count)
		part := chunk{first: first * slab.SliceSites, sites: (end - first) * slab.SliceSites}
		for range arrays {
			part.arrays = append(part.arrays, c.NewBuffer(g.fields*part.sites*g.size))
		}
		if bytes := worldBytes(slab, end-first+2*margin); bytes > 0 {
			part.world = c.NewBuffer(bytes)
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
		c.Free(part.world)
	}
}

// reader fills dst with some slices, given the first.
type reader = func(first int, dst []byte)

// setWorld takes the slab's maps and tags. Place turns what reads the slab's slices into what reads the grid's.
func (g *grid) setWorld(c *opengl.Context, s *stencil.Slab, place func(sliceBytes int, read reader) reader) {
	const pieceBytes = 1 << 24
	for _, part := range g.chunks {
		slices, offset := part.sites/g.sliceSites+2*g.margin, 0
		put := func(sliceBytes int, read reader) {
			most := min(slices, ceilDiv(pieceBytes, sliceBytes))
			room := make([]byte, most*sliceBytes)
			for piece := range (lattice.Span{End: slices}).Pieces(most) {
				data := room[:piece.Len()*sliceBytes]
				place(sliceBytes, read)(part.first/g.sliceSites-g.margin+piece.First, data)
				c.Upload(part.world, offset, data)
				offset += len(data)
			}
		}
		for i := range s.Program.Maps {
			put(s.SliceBytes(), func(first int, dst []byte) { s.ReadMap(i, first, dst) })
		}
		if s.Tagged() {
			put(s.SliceSites, s.ReadTags)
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

// copySlices copies slices of all fields from a grid, which may be g itself.
func (g *grid) copySlices(c *opengl.Context, from *grid, moves []stencil.Move) {
	for _, move := range moves {
		for field := range g.fields {
			for done, src := range from.ranges(field, move.From*g.sliceSites, move.Count*g.sliceSites*g.size) {
				for at, dst := range g.ranges(field, move.To*g.sliceSites+done/g.size, src.Size) {
					c.Copy(dst.Buffer, dst.Offset, src.Buffer.Range(src.Offset+at, dst.Size))
				}
			}
		}
	}
}
