package checkerboard

import (
	"math/bits"
	"strconv"

	"github.com/lotka-sim/lotka/internal/core/landscape"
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
// The lattice is cut into boxes, its lanes, and the same site of all lanes lies in the bits of
// a few consecutive words. A site's neighbour is then the same bit of another word.
//
//	lattice  [slab][2]sheet, along the last axis
//	sheet    [half along y][half of the cell along x][position along x]block
//	block    [plane][site][part]vector: two sites on each axis, for all lanes
//	vector   [16]word
//	word     [32]lane
//
// Where a side does not divide evenly, its last lanes are short: they lack position 0, which is a gap.
// Gaps, and the bits beyond the last lane, are padding. They hold garbage, and are stepped like sites.
type Layout struct {
	Shape lattice.Shape
	// Planes is the number of bits of a site. Coding says what they mean.
	Planes int
	// Along each axis there are so many Lanes, the long ones so many Positions long. A position is one cell.
	Lanes, Positions []int
	// Bundle, if not zero, is the number of replicas that share the layout. Each box then has so many
	// consecutive lanes, one for each of them.
	Bundle int
}

// NewLayout returns the layout of a lattice whose sites have so many states.
func NewLayout(shape lattice.Shape, states int) (Layout, error) {
	if err := checkSides(shape, nil); err != nil {
		return Layout{}, err
	}
	layout := cheapestFolding(shape, 0)
	layout.Planes = bits.Len(uint(states - 1))
	if layout.Rows()*layout.Columns() >= 1<<32/circuit.VectorWords {
		return Layout{}, usage.Refusef("size %v: its cross-section is too large", shape).Use(usage.LongestSideLast)
	}
	return layout, nil
}

// checkSides refuses a periodic side that the colours do not fit.
func checkSides(shape lattice.Shape, land *landscape.Landscape) error {
	for axis, side := range shape {
		if below := side - side%CellSide; below != side && !land.Closed()[axis] {
			refusal := usage.Refusef("size %v: the checkerboard needs multiples of 4", shape)
			if land != nil && land.Map != nil { // The file sets the size.
				return refusal.Use("--edges closed", "a map with such sides", usage.OnReference)
			}
			if below > 0 {
				refusal = refusal.Use(strconv.Itoa(below))
			}
			return refusal.Use(strconv.Itoa(below+CellSide), usage.OnReference)
		}
	}
	return nil
}

// Dim returns the dimension.
func (l *Layout) Dim() int { return len(l.Shape) }

// Parts returns the number of vectors that one site of a block has in a plane. Their tiles share two attempts.
func (l *Layout) Parts() int { return partsIn(l.Dim()) }

func partsIn(dim int) int { return PlaneVectors >> dim }

// LaneWords returns the number of words that hold one site of all lanes, padding included.
func (l *Layout) LaneWords() int { return l.Parts() * circuit.VectorWords }

// LongLanes returns the number of lanes along an axis that have all positions. They come first.
func (l *Layout) LongLanes(axis int) int {
	return l.Shape[axis]/CellSide - l.Lanes[axis]*(l.Positions[axis]-1)
}

// HasGaps reports whether any lane along an axis is short.
func (l *Layout) HasGaps(axis int) bool { return l.LongLanes(axis) < l.Lanes[axis] }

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

// SheetBlocks returns the number of blocks in a sheet.
func (l *Layout) SheetBlocks() int { return l.Rows() * l.Columns() << (l.Dim() - 1) }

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
	first, end = l.SplitSlabs(0, l.Slabs(), ring.Rank(), ring.Size())
	return first, end, nil
}

// SplitSlabs returns part i of n of the slabs from first up to end. Where the last axis has gaps, slabs
// 0 and 1 stay together, since their bridge joins them. No part is empty if n is at most MostParts.
func (l *Layout) SplitSlabs(first, end, i, n int) (from, to int) {
	parts := l.MostParts(first, end)
	from, to = lattice.Split(parts, i, n)
	slab := func(part int) int {
		if part == 0 {
			return first
		}
		return end - parts + part
	}
	return slab(from), slab(to)
}

// MostParts returns the number of owners that can share the slabs from first up to end.
func (l *Layout) MostParts(first, end int) int {
	if first == 0 && end > 0 && l.HasGaps(l.Dim()-1) {
		return end - 1
	}
	return end - first
}

// laneStride returns the distance between lanes that are neighbours along an axis.
func (l *Layout) laneStride(axis int) int {
	stride := max(l.Bundle, 1)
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

func (l *Layout) isShort(lane, axis int) bool {
	return lane/l.laneStride(axis)%l.Lanes[axis] >= l.LongLanes(axis)
}

// UsedLanes marks the lanes that hold sites in a block. atStart has a bit for each axis on which the block is at position 0.
func (l *Layout) UsedLanes(atStart int) []uint32 {
	return l.laneMask(func(lane int) bool {
		for axis := range l.Lanes {
			if atStart>>axis&1 != 0 && l.isShort(lane, axis) {
				return false
			}
		}
		return true
	})
}
