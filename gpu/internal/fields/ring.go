package fields

import (
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// exchange is what a slab on a ring needs beside its grid.
type exchange struct {
	stencil.Boundary
	grid *grid
	// edges and halos are on the host, indexed by field and side. The edges are the parts of outgoing.
	edges, halos [][2][]byte
	outgoing     []byte
	// The edges are packed on the device, so that one read fetches a storage block of them.
	packed    []*opengl.Buffer
	readbacks []*opengl.Readback
}

func newExchange(c *opengl.Context, slab *stencil.Slab, arrays, margin int) *exchange {
	bytes := slab.HaloWidth() * slab.SliceBytes()
	x := &exchange{Boundary: slab.Boundary(), outgoing: make([]byte, 2*slab.Fields()*bytes)}
	x.edges, x.halos = make([][2][]byte, slab.Fields()), make([][2][]byte, slab.Fields())
	x.grid = newGrid(c, slab, x.Slices, arrays, margin)
	x.grid.setWorld(c, slab, slab.OnBoundary)
	for i := range 2 * slab.Fields() {
		x.edges[i/2][i%2], x.halos[i/2][i%2] = x.outgoing[i*bytes:][:bytes], make([]byte, bytes)
	}
	most := slab.Fields() * chunkSlices(slab, c.Limits) * slab.SliceBytes()
	for left := len(x.outgoing); left > 0; left -= most {
		x.packed, x.readbacks = append(x.packed, c.NewBuffer(min(left, most))), append(x.readbacks, c.NewReadback(min(left, most)))
	}
	return x
}

// startEdges sends the edges of a slab's grid on their way to the host.
func (x *exchange) startEdges(c *opengl.Context, g *grid) {
	bytes, most := len(x.edges[0][0]), x.packed[0].Size()
	for i := range 2 * g.fields {
		for done, r := range g.ranges(i/2, i%2*(g.slices-x.HaloWidth)*g.sliceSites, bytes) {
			for at := i*bytes + done; r.Size > 0; {
				size := min(r.Size, most-at%most)
				c.Copy(x.packed[at/most], at%most, r.Buffer.Range(r.Offset, size))
				at, r.Offset, r.Size = at+size, r.Offset+size, r.Size-size
			}
		}
	}
	for i, readback := range x.readbacks {
		readback.Start(x.packed[i].All())
	}
}

func (x *exchange) waitForEdges() error {
	rest := x.outgoing
	for i, readback := range x.readbacks {
		size := x.packed[i].Size()
		if err := readback.Wait(rest[:size]); err != nil {
			return err
		}
		rest = rest[size:]
	}
	return nil
}

// stepOnRing steps the slab's interior while its edges go to the host and on to the neighbours.
// Once their halos have come, the edges take their step on the boundary.
func (e *engine) stepOnRing(q *queue) error {
	c, x := q.c, e.exchange
	x.startEdges(c, e.grid)
	x.grid.copySlices(c, e.grid, x.Gather)
	e.stepper.advance(q, e.grid, e.Step, 1, span{x.HaloWidth, e.Slices - x.HaloWidth})
	c.Flush()
	if err := x.waitForEdges(); err != nil {
		return err
	}
	if err := e.Exchange(x.edges, x.halos)(); err != nil {
		return err
	}
	for field, halos := range x.halos {
		for side, data := range halos {
			x.grid.upload(c, stencil.Piece{Field: field, Site: x.Halos[side] * e.SliceSites, Data: data})
		}
	}
	x.grid.copySlices(c, x.grid, x.Patch)
	e.stepper.advance(q, x.grid, e.Step, 1, span{x.Edges[0], x.Edges[0] + x.HaloWidth}, span{x.Edges[1], x.Edges[1] + x.HaloWidth})
	e.grid.copySlices(c, x.grid, x.Scatter)
	return nil
}
