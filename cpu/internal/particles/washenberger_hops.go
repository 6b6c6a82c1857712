package particles

import (
	"slices"

	scheme "github.com/lotka-sim/lotka/internal/scheme/particles"
)

// hopTable says where every hop leads. Tiles of one class have the same widths, and neighbours of
// the same widths at the same distances in memory. There are at most 5 classes along an axis.
type hopTable struct {
	// firsts holds the first tile of each class along each axis, and then the number of tiles.
	firsts [3][]int
	// hops has an entry for each class, direction and slot: the distance to the new cell times 256,
	// plus the new row, or plus tileRows if that lies in another tile.
	hops []int64
}

func newHopTable(tiling *scheme.Tiling) *hopTable {
	t := &hopTable{}
	for i, axis := range tiling.Axes {
		firsts := []int{0, 1, axis.Wide, axis.Wide + 1, axis.Tiles - 1, axis.Tiles}
		slices.Sort(firsts)
		t.firsts[i] = slices.Compact(firsts)
	}
	classes := func(axis int) []int { return t.firsts[axis][:len(t.firsts[axis])-1] }
	t.hops = make([]int64, 0, len(classes(0))*len(classes(1))*len(classes(2))*2*tiling.Dim*scheme.TileSlots)
	for _, z := range classes(2) {
		for _, y := range classes(1) {
			for _, x := range classes(0) {
				t.addClass(placeOf(tiling, tiling.Index(&[3]int{x, y, z})), tiling)
			}
		}
	}
	return t
}

func (t *hopTable) addClass(p tilePlace, tiling *scheme.Tiling) {
	for direction := range uint32(2 * tiling.Dim) {
		for from := range uint32(scheme.TileSlots) {
			tile, to := p.neighbour(tiling, from, direction)
			row := int64(tileRows)
			if tile == p.tile {
				row = int64(to / rowSlots)
			}
			t.hops = append(t.hops, (int64(tile-p.tile)*tileCells+int64(to)-int64(from))<<8|row)
		}
	}
}

// along returns the class of tile i along an axis, and the first tile of the next.
func (t *hopTable) along(axis, i int) (class, end int) {
	firsts := t.firsts[axis]
	for firsts[class+1] <= i {
		class++
	}
	return class, firsts[class+1]
}

// lineClass returns the class of the first tile in a line along x.
func (t *hopTable) lineClass(y, z int) int {
	yClass, _ := t.along(1, y)
	zClass, _ := t.along(2, z)
	return (yClass + zClass*(len(t.firsts[1])-1)) * (len(t.firsts[0]) - 1)
}
