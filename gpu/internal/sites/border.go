package sites

import (
	"errors"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/opengl"
)

// border carries sheets between this rank's device and its neighbours', through the host.
type border struct {
	ring lattice.Ring
	// ghost holds the first sheet of the rank above.
	ghost    *opengl.Buffer
	readback *opengl.Readback
	order    wordOrder
	out, in  []uint32
}

func newBorder(c *opengl.Context, p *Plan) *border {
	words := p.scheme.SheetWords()
	return &border{p.ring, c.NewBuffer(p.sheetBytes), c.NewReadback(p.sheetBytes), newWordOrder(p.scheme.Layout), make([]uint32, words), make([]uint32, words)}
}

// pass sends the first sheet of one buffer to a side, and replaces that of another from the other
// side. The device does the work of meanwhile as they travel, in the host's order of words, so that
// a neighbour may run on the CPU.
func (b *border) pass(c *opengl.Context, from *opengl.Buffer, side lattice.Side, to *opengl.Buffer, meanwhile func()) error {
	b.readback.Start(from.Range(0, b.ghost.Size()))
	meanwhile()
	c.Flush()
	if err := b.readback.Wait(memory.View[byte](b.out)); err != nil {
		return err
	}
	b.order.toHost(b.out)
	received := b.ring.Receive(lattice.Above+lattice.Below-side, memory.View[byte](b.in))
	sent := b.ring.Send(side, memory.View[byte](b.out))
	if err := errors.Join(received(), sent()); err != nil {
		return err
	}
	b.order.upload(c, to, 0, b.in)
	return nil
}
