package section

import "github.com/lotka-sim/lotka/internal/core/landscape"

// Kinds returns the kinds of the grid's sites, indexed [z][y][x], or nil if all sites of the lattice are of one kind.
func (g Grid) Kinds(land *landscape.Landscape) []byte {
	if land.Kinds() == 1 && !land.HasOutside() {
		return nil
	}
	kinds, sides := make([]byte, 0, g.Cells()), land.Shape.Sides()
	for row := range g.Count[2] * g.Count[1] {
		start := g.rowStart(sides, row)
		for i := range g.Count[0] {
			kinds = append(kinds, land.KindAt(start+i*g.Stride[0]))
		}
	}
	return kinds
}
