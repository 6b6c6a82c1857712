package sites

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// elementOf says where the host's vector number slot of a block lies on the device.
//
// A shader loads an Element, a uvec4 or uvec2, that has one word of both partners. The 16 words of a
// vector go to 16 consecutive Elements, so that neighbouring invocations read neighbouring memory:
//
//	host                  [plane][site and tile][partner][word]
//	device, two planes    [site and tile][word]Element{[partner][plane]}
//	device, otherwise     [plane][site and tile][word]Element{[partner]}
//
// The results are the number of that row of 16 Elements, and the component in each.
func elementOf(slot, planes int) (row, component int) {
	if planes == 2 {
		return slot % checkerboard.PlaneVectors / 2, slot%2*2 + slot/checkerboard.PlaneVectors
	}
	return slot / 2, slot % 2
}

func elementWords(planes int) int {
	if planes == 2 {
		return 4
	}
	return 2
}

// wordOrder moves whole blocks between the host's order of words and the device's.
type wordOrder struct {
	// places holds, for each word of a block on the host, its place on the device.
	places []int
	block  []uint32
}

func newWordOrder(layout checkerboard.Layout) wordOrder {
	places := make([]int, layout.BlockWords())
	for i := range places {
		row, component := elementOf(i/circuit.VectorWords, layout.Planes)
		places[i] = (row*circuit.VectorWords+i%circuit.VectorWords)*elementWords(layout.Planes) + component
	}
	return wordOrder{places, make([]uint32, layout.BlockWords())}
}

// toHost puts words that came from the device in the host's order.
func (o wordOrder) toHost(words []uint32) {
	for block := range slices.Chunk(words, len(o.block)) {
		copy(o.block, block)
		for i, place := range o.places {
			block[i] = o.block[place]
		}
	}
}

// upload leaves words in the device's order.
func (o wordOrder) upload(c *opengl.Context, to *opengl.Buffer, offset int, words []uint32) {
	for block := range slices.Chunk(words, len(o.block)) {
		copy(o.block, block)
		for i, place := range o.places {
			block[place] = o.block[i]
		}
	}
	c.Upload(to, offset, memory.View[byte](words))
}
