// Package checkerboard defines the parallel schedule of site models: the order of the colours, the
// place of each site's bits, and the circuits that visit tiles. The cpu and gpu back ends both run
// it, and all of it is part of what a seed means. docs/method.md explains it.
package checkerboard

import (
	"math/bits"

	"github.com/lotka-sim/lotka/internal/circuit"
	"github.com/lotka-sim/lotka/internal/lattice"
	"github.com/lotka-sim/lotka/internal/usage"
)

const (
	// CellSide is the period of the colours: two tiles of two sites.
	CellSide = 4
	// PlaneVectors is the number of vectors that one bit plane has in a block.
	PlaneVectors = 16

	vectorLanes = 32 * circuit.VectorWords
)

// Layout places a lattice in memory.
//
// Each axis is folded into Lanes equal stretches of Positions cells. The same site of all stretches
// lies in the bits of the same few words, so that a site's neighbour is the same bit of another word.
//
// A block holds half a cell on each axis, for one group of lanes, as [plane][site][part] vectors.
// A sheet holds half a position of the last axis, as [half along y][half of the cell along x]
// [position along x][group] blocks. Two sheets are a slab.
type Layout struct {
	Shape            lattice.Shape
	Planes           int
	Lanes, Positions []int
	Groups           int
}

// NewLayout returns the layout of a lattice whose sites have so many states.
func NewLayout(shape lattice.Shape, states int) (Layout, error) {
	for _, side := range shape {
		if below := side - side%CellSide; below == 0 {
			return Layout{}, usage.Errorf("size %v: the checkerboard needs multiples of 4; use 4 or --backend reference", shape)
		} else if below != side {
			return Layout{}, usage.Errorf("size %v: the checkerboard needs multiples of 4; use %d, %d or --backend reference",
				shape, below, below+CellSide)
		}
	}
	layout := cheapestFolding(shape)
	layout.Planes = bits.Len(uint(states - 1))
	if layout.Rows()*layout.RowBlocks() >= 1<<32/circuit.VectorWords {
		return Layout{}, usage.Errorf("size %v: its cross-section is too large; put the longest side last", shape)
	}
	return layout, nil
}

// Dim returns the dimension.
func (l *Layout) Dim() int { return len(l.Shape) }

// Parts returns the number of vectors that one site of a block has in a plane. Their tiles share two attempts.
func (l *Layout) Parts() int { return partsIn(l.Dim()) }

func partsIn(dim int) int { return PlaneVectors >> dim }

// LaneWords returns the number of words that hold one site of all lanes, padding included.
func (l *Layout) LaneWords() int { return l.Groups * l.Parts() * circuit.VectorWords }

// BlockWords returns the size of a block.
func (l *Layout) BlockWords() int { return l.Planes * PlaneVectors * circuit.VectorWords }

// Columns returns the number of positions along x within a sheet.
func (l *Layout) Columns() int { return l.inSheet(0) }

// Rows returns the number of positions along y within a sheet.
func (l *Layout) Rows() int { return l.inSheet(1) }

func (l *Layout) inSheet(axis int) int {
	if axis < l.Dim()-1 {
		return l.Positions[axis]
	}
	return 1
}

// RowBlocks returns the number of consecutive blocks that differ only in position along x and group.
func (l *Layout) RowBlocks() int { return l.Columns() * l.Groups }

// SheetBlocks returns the number of blocks in a sheet.
func (l *Layout) SheetBlocks() int { return l.Rows() * l.RowBlocks() << (l.Dim() - 1) }

// SheetWords returns the size of a sheet.
func (l *Layout) SheetWords() int { return l.SheetBlocks() * l.BlockWords() }

// Slabs returns the number of slabs.
func (l *Layout) Slabs() int { return l.Positions[l.Dim()-1] }

// Block returns the number in its sheet of the first group's block, given its halves of a cell
// along x and y. The half after the last is the first again.
func (l *Layout) Block(x, y int) int {
	if x == 2*l.Columns() {
		x = 0
	}
	if y == 2*l.Rows() {
		y = 0
	}
	return ((2*y+x&1)*l.Columns() + x>>1) * l.Groups
}

// Share returns the slabs of this rank, or all of them without a ring. Folding can leave a rank
// with none, and its engine is then a Relay.
func (l *Layout) Share(ring lattice.Ring) (first, end int, err error) {
	if ring == nil {
		return 0, l.Slabs(), nil
	}
	if most := l.Shape[l.Dim()-1] / CellSide; ring.Size() > most {
		return 0, 0, usage.Errorf("%d ranks: size %v has only %d slabs of 4 sites along its last axis; use at most that many ranks, or a larger lattice",
			ring.Size(), l.Shape, most)
	}
	first, end = lattice.Split(l.Slabs(), ring.Rank(), ring.Size())
	return first, end, nil
}

// laneStride returns the distance between lanes that are neighbours along an axis.
func (l *Layout) laneStride(axis int) int {
	stride := 1
	for _, lanes := range l.Lanes[:axis] {
		stride *= lanes
	}
	return stride
}

// laneMask returns a bit for each lane that is in use and passes a test.
func (l *Layout) laneMask(test func(lane int) bool) []uint32 {
	mask := make([]uint32, l.LaneWords())
	for lane := range l.laneStride(l.Dim()) {
		if test(lane) {
			mask[lane/32] |= 1 << (lane % 32)
		}
	}
	return mask
}

// UsedLanes marks the lanes that hold sites. The rest is padding, and holds garbage.
func (l *Layout) UsedLanes() []uint32 { return l.laneMask(func(int) bool { return true }) }
