package particles

import (
	"encoding/binary"
	"sync/atomic"

	"github.com/lotka-sim/lotka/internal/core/memory"
	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// A tile has a cell for the prey of each slot, and then one for the predators.
const (
	predatorCell = scheme.TileSlots
	tileCells    = 2 * scheme.TileSlots
	tileBytes    = tileCells + 8
)

// fullCell is the most that a cell holds.
const fullCell = 0xff

// counts holds each count in a byte, up to fullCell. A tile gets room for the excess when it first needs it.
type counts struct {
	scheme.Tiling
	block *memory.Block
	low   []byte
	// The tiles on both sides of one may find at the same time that it needs the room.
	high []atomic.Pointer[[tileCells]uint32]
	// zeros stands in for the room that a tile does not have.
	zeros *[tileCells]uint32
}

func newCounts(tiling scheme.Tiling) (counts, error) {
	block, err := memory.Allocate(tiling.Tiles() * tileCells)
	if err != nil {
		return counts{}, err
	}
	return counts{tiling, block, block.Bytes, make([]atomic.Pointer[[tileCells]uint32], tiling.Tiles()), new([tileCells]uint32)}, nil
}

// parts returns a tile's cells for reading. A count is the sum of its two parts.
func (c *counts) parts(tile int) (low *[tileCells]byte, high *[tileCells]uint32) {
	if high = c.high[tile].Load(); high == nil {
		high = c.zeros
	}
	return (*[tileCells]byte)(c.low[tile*tileCells:]), high
}

func (c *counts) get(tile int, cell uint32) uint32 {
	count := uint32(c.low[tile*tileCells+int(cell)])
	if count == fullCell {
		if high := c.high[tile].Load(); high != nil {
			count += high[cell]
		}
	}
	return count
}

func (c *counts) set(tile int, cell, count uint32) {
	low := &c.low[tile*tileCells+int(cell)]
	if *low == fullCell || count > fullCell {
		count = c.setExcess(tile, cell, count)
	}
	*low = byte(count)
}

// setExcess stores the part of a count that its cell cannot hold, and returns the rest.
func (c *counts) setExcess(tile int, cell, count uint32) uint32 {
	if count > fullCell && c.high[tile].Load() == nil {
		c.high[tile].CompareAndSwap(nil, new([tileCells]uint32))
	}
	rest := min(count, fullCell)
	if high := c.high[tile].Load(); high != nil {
		high[cell] = count - rest
	}
	return rest
}

// Read implements lattice.Source.
func (c *counts) Read(first int, dst []byte) error {
	c.Spans(first, len(dst)/4, func(tile, species, slot, done, length int) {
		cell, values := species*predatorCell+slot, dst[4*done:][:4*length]
		for i, low := range c.low[tile*tileCells+cell:][:length] {
			count := uint32(low)
			if low == fullCell {
				count = c.get(tile, uint32(cell+i))
			}
			binary.LittleEndian.PutUint32(values[4*i:4*i+4], count)
		}
	})
	return nil
}

// Write implements lattice.Sink.
func (c *counts) Write(first int, src []byte) error {
	if first == 0 {
		clear(c.high)
	}
	c.Spans(first, len(src)/4, func(tile, species, slot, done, length int) {
		cell, values := species*predatorCell+slot, src[4*done:][:4*length]
		low, crowded := c.low[tile*tileCells+cell:][:length], c.high[tile].Load() != nil
		for i := range low {
			count := binary.LittleEndian.Uint32(values[4*i : 4*i+4])
			if crowded || count > fullCell {
				count = c.setExcess(tile, uint32(cell+i), count)
			}
			low[i] = byte(count)
		}
	})
	return nil
}

// Close frees the lattice.
func (c *counts) Close() error {
	c.low, c.high = nil, nil
	return c.block.Free()
}
