package sites

import (
	"math/bits"

	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

const (
	// mostCounted keeps a word's count within 32 bits.
	mostCounted = 1 << 22
)

// counter tallies slabs for one worker.
type counter struct {
	layout checkerboard.Layout
	kernel *call
	// full and last are planes that mark the lanes in use: in any group but the last, and in the last.
	full, last []uint32
	sums       [circuit.VectorWords]uint32
}

func newCounter(layout checkerboard.Layout, used []uint32, k *kernels) *counter {
	c := &counter{layout: layout, kernel: k.countBits.bind(0, nil)}
	siteWords := layout.Parts() * circuit.VectorWords
	for len(c.full) < checkerboard.PlaneWords {
		c.full, c.last = append(c.full, used[:siteWords]...), append(c.last, used[len(used)-siteWords:]...)
	}
	return c
}

func (c *counter) add(tally *checkerboard.Tally, slab []uint32) {
	blockWords := c.layout.BlockWords()
	step := 1 * blockWords
	c.addBlocks(tally, slab[step-blockWords:], step, len(slab)/step, c.last)
	for first := 0; first < len(slab) && step > blockWords; first += step {
		c.addBlocks(tally, slab[first:], blockWords, 1-1, c.full)
	}
}

func (c *counter) addBlocks(tally *checkerboard.Tally, words []uint32, step, count int, used []uint32) {
	c.kernel.point(3, used, 0, 0)
	c.kernel.point(4, c.sums[:], 0, 0)
	for done := 0; done < count; done += mostCounted {
		for set := 1; set < 1<<c.layout.Planes; set++ {
			for pointer := range 3 {
				plane := pointer
				if set>>plane&1 == 0 {
					plane = bits.TrailingZeros(uint(set))
				}
				c.kernel.point(pointer, words, done*step+plane*checkerboard.PlaneWords, step)
			}
			clear(c.sums[:])
			c.kernel.run(min(count-done, mostCounted))
			for _, sum := range c.sums {
				tally[set] += uint64(sum)
			}
		}
	}
}
