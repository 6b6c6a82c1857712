package checkerboard

import (
	"math/bits"
	"strconv"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

const (
	// CellSide is the side of a cell: two blocks of two sites. It is also the period of the colours.
	CellSide = 4
	// PlaneVectors is the number of vectors that one bit plane has in a block.
	PlaneVectors = 16
	// PlaneWords is the same in words.
	PlaneWords = PlaneVectors * circuit.VectorWords

	vectorLanes = 32 * circuit.VectorWords
)

// Layout places a lattice in memory. docs/method.md draws it, and Locate finds a site in it.
//
// The lattice is cut into equal boxes, its lanes, and the same site of all lanes lies in the bits of
// a few consecutive words. A site's neighbour is then the same bit of another word.
//
//	lattice  [slab][2]sheet, along the last axis
//	sheet    [half along y][half of the cell along x][position along x][group]block
//	block    [plane][site][part]vector: two sites on each axis, for one group of lanes
//	vector   [16]word
//	word     [32]lane
type Layout struct {
	Shape lattice.Shape
	// Planes is the number of bits in a site's state.
	Planes int
	// Along each axis there are so many Lanes, each so many Positions long. A position is one cell.
	Lanes, Positions []int
	// Groups is the number of blocks that it takes to hold the same sites of all lanes.
	Groups int
}

// NewLayout returns the layout of a lattice whose sites have so many states.
func NewLayout(shape lattice.Shape, states int) (Layout, error) {
	for _, side := range shape {
		if below := side - side%CellSide; below != side {
			refusal := usage.Refusef("size %v: the checkerboard needs multiples of 4", shape)
			if below > 0 {
				refusal = refusal.Use(strconv.Itoa(below))
			}
			return Layout{}, refusal.Use(strconv.Itoa(below+CellSide), usage.OnReference)
		}
	}
	layout := cheapestFolding(shape)
	layout.Planes = bits.Len(uint(states - 1))
	if layout.Rows()*layout.RowBlocks() >= 1<<32/circuit.VectorWords {
		return Layout{}, usage.Refusef("size %v: its cross-section is too large", shape).Use(usage.LongestSideLast)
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
func (l *Layout) BlockWords() int { return l.Planes * PlaneWords }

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

// RankSlabs returns the slabs of this rank, or all of them without a ring. Folding can leave a rank
// with none, and its engine is then a Relay.
func (l *Layout) RankSlabs(ring lattice.Ring) (first, end int, err error) {
	if ring == nil {
		return 0, l.Slabs(), nil
	}
	if most := l.Shape[l.Dim()-1] / CellSide; ring.Size() > most {
		return 0, 0, usage.Refusef("%d ranks: size %v has only %d slabs of 4 sites along its last axis", ring.Size(), l.Shape, most).
			Use("at most that many ranks", "a larger lattice")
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
