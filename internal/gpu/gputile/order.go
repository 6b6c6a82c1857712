package gputile

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/checkerboard"
	"github.com/lotka-sim/lotka/internal/gpu/gputile/shaders"
	"github.com/lotka-sim/lotka/internal/gpu/opengl"
	"github.com/lotka-sim/lotka/internal/memory"
)

// order moves whole blocks between the host's order of words and the device's.
type order struct {
	places []int
	block  []uint32
}

func newOrder(layout checkerboard.Layout) order {
	return order{shaders.Order(layout), make([]uint32, layout.BlockWords())}
}

func (o order) download(c *opengl.Context, words []uint32, from *opengl.Buffer, offset int) error {
	err := c.Download(memory.View[byte](words), from, offset)
	for block := range slices.Chunk(words, len(o.block)) {
		copy(o.block, block)
		for i, place := range o.places {
			block[i] = o.block[place]
		}
	}
	return err
}

// upload leaves words in the device's order.
func (o order) upload(c *opengl.Context, to *opengl.Buffer, offset int, words []uint32) {
	for block := range slices.Chunk(words, len(o.block)) {
		copy(o.block, block)
		for i, place := range o.places {
			block[place] = o.block[i]
		}
	}
	c.Upload(to, offset, memory.View[byte](words))
}
