package replicas

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
)

// rowSlots is the number of slots whose same site lies side by side.
const rowSlots = 16

// layout is the lattice of one word of replicas, which shaders/sites/replicas.glsl describes. Nothing is
// folded or rotated here: a table gives each item the cells that the scheme's folding gives it.
type layout struct {
	*checkerboard.Scheme
	items []checkerboard.Item
	// The cells have the first slots, in the order of the items, so that neighbouring invocations read
	// neighbouring words. Padding gets the others, and is stepped like a lattice of one cell.
	cells, slots int
	grid         lattice.Shape
	slotOf       []int
}

func newLayout(scheme *checkerboard.Scheme) *layout {
	l := &layout{Scheme: scheme, items: scheme.Items()}
	for _, side := range scheme.Shape {
		l.grid = append(l.grid, side/checkerboard.CellSide)
	}
	l.slots, l.slotOf = ceilDiv(len(l.items)*l.Parts(), rowSlots)*rowSlots, make([]int, l.grid.Sites())
	for part := range l.Parts() {
		for _, item := range l.items {
			if cell := item.Cells[part]; cell != checkerboard.NoCell {
				l.slotOf[cell] = l.cells
				l.cells++
			}
		}
	}
	return l
}

func (l *layout) cellSites() int { return 1 << (2 * l.Dim()) }

// words returns the size of the lattice.
func (l *layout) words() int { return l.cellSites() * l.slots * l.Planes }

// slotAt returns the slot of the cell at a place, which may lie beyond the edge.
func (l *layout) slotAt(place [3]int) int {
	sides := l.grid.Sides()
	return l.slotOf[place[0]%sides[0]+sides[0]*(place[1]%sides[1]+sides[1]*(place[2]%sides[2]))]
}

// slotTable returns the Slots of replicas_visit.glsl.
func (l *layout) slotTable() []uint32 {
	corners, sides, padding := 1<<l.Dim(), l.grid.Sides(), l.cells
	table := make([]uint32, corners*len(l.items)*l.Parts())
	for part := range l.Parts() {
		for i, item := range l.items {
			cell := item.Cells[part]
			for axes := range corners {
				slot := padding
				if cell != checkerboard.NoCell {
					slot = l.slotAt([3]int{cell%sides[0] + axes&1, cell/sides[0]%sides[1] + axes>>1&1, cell/sides[0]/sides[1] + axes>>2})
				}
				table[(part*corners+axes)*len(l.items)+i] = uint32(slot)
			}
			if cell == checkerboard.NoCell {
				padding++
			}
		}
	}
	return table
}

// counterTable returns the Items of replicas_visit.glsl.
func (l *layout) counterTable() (table []uint32) {
	for _, item := range l.items {
		table = append(table, uint32(item.Word), uint32(item.Slab))
	}
	return table
}

// siteWords returns checkerboard.ReplicaWords.Sites.
func (l *layout) siteWords() []int32 {
	return checkerboard.WordsOfSites(l.Shape, func(coordinates [3]int) int {
		var cell [3]int
		var block, site int
		for axis, x := range coordinates {
			cell[axis], block, site = x/checkerboard.CellSide, block+x/2%2<<axis, site+x%2<<axis
		}
		slot := l.slotAt(cell)
		return ((block*l.slots+slot-slot%rowSlots)<<l.Dim() + site*rowSlots + slot%rowSlots) * l.Planes
	})
}
