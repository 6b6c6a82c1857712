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
	// own begins with this rank's first sheet, and ghost holds that of the rank above.
	own, ghost *opengl.Buffer
	order      wordOrder
	out, in    []uint32
}

func newBorder(c *opengl.Context, p *Plan, own *opengl.Buffer) *border {
	words := p.scheme.SheetWords()
	return &border{p.ring, own, c.NewBuffer(p.sheetBytes), newWordOrder(p.scheme.Layout), make([]uint32, words), make([]uint32, words)}
}

// pass sends the first sheet of one buffer to a side, and replaces that of another from the other
// side. The device does the work of meanwhile as they travel, in the host's order of words, so that
// a neighbour may run on the CPU.
func (b *border) pass(c *opengl.Context, from *opengl.Buffer, side lattice.Side, to *opengl.Buffer, meanwhile func()) error {
	if err := b.order.download(c, b.out, from, 0); err != nil {
		return err
	}
	received := b.ring.Receive(lattice.Above+lattice.Below-side, memory.View[byte](b.in))
	sent := b.ring.Send(side, memory.View[byte](b.out))
	meanwhile()
	c.Flush()
	if err := errors.Join(received(), sent()); err != nil {
		return err
	}
	b.order.upload(c, to, 0, b.in)
	return nil
}
