// Package section picks a regular grid of sites from a lattice: a slice, or a coarse copy that is
// small enough to draw.
package section

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// Grid names the sites First + i·Stride, for 0 ≤ i < Count, on each of x, y and z. All lie inside the lattice.
type Grid struct {
	First, Stride, Count [3]int
}

// Coarse covers the whole lattice with at most limit sites on each axis.
func Coarse(shape lattice.Shape, limit int) Grid {
	var grid Grid
	for axis, side := range shape.Sides() {
		grid.Stride[axis] = (side + limit - 1) / limit
		grid.Count[axis] = (side + grid.Stride[axis] - 1) / grid.Stride[axis]
	}
	return grid
}

// Square is like Coarse, with one stride for all axes, so that shapes keep their proportions.
func Square(shape lattice.Shape, limit int) Grid {
	grid := Coarse(shape, limit)
	stride := slices.Max(grid.Stride[:])
	for axis, side := range shape.Sides() {
		grid.Stride[axis], grid.Count[axis] = stride, (side+stride-1)/stride
	}
	return grid
}

// At narrows the grid to one position on an axis.
func (g Grid) At(axis, position int) Grid {
	g.First[axis], g.Stride[axis], g.Count[axis] = position, 1, 1
	return g
}

// Cells returns the number of sites in the grid.
func (g Grid) Cells() int { return g.Count[0] * g.Count[1] * g.Count[2] }

// rowStart returns the index of the first value in one of the grid's rows, which are counted through all layers.
func (g Grid) rowStart(sides [3]int, row int) int {
	y := g.First[1] + row%g.Count[1]*g.Stride[1]
	z := g.First[2] + row/g.Count[1]%g.Count[2]*g.Stride[2]
	layer := row / (g.Count[1] * g.Count[2])
	return ((layer*sides[2]+z)*sides[1]+y)*sides[0] + g.First[0]
}

// Picker is a source that picks a grid's values where they lie, as on other ranks.
type Picker interface {
	Pick(Grid) ([]float32, error)
}

// Read returns the grid's values, indexed [layer][z][y][x]. It reads src in rising order.
func (g Grid) Read(array lattice.Array, src lattice.Source) ([]float32, error) {
	if picker, ok := src.(Picker); ok {
		return picker.Pick(g)
	}
	// Wanted sites that lie close together share one call, which on a GPU is a round trip.
	const longestPiece, longestGap = 1 << 17, 1 << 13
	var (
		values  = make([]float32, 0, array.Layers*g.Cells())
		pending []int
		piece   []byte
	)
	flush := func() error {
		first := pending[0]
		size := (pending[len(pending)-1] - first + 1) * array.Element.Size()
		if size > len(piece) {
			piece = make([]byte, size)
		}
		if err := src.Read(first, piece[:size]); err != nil {
			return err
		}
		for _, index := range pending {
			values = append(values, float32(array.Element.Get(piece, index-first)))
		}
		pending = pending[:0]
		return nil
	}
	sides := array.Shape.Sides()
	for row := range array.Layers * g.Count[2] * g.Count[1] {
		start := g.rowStart(sides, row)
		for i := range g.Count[0] {
			index := start + i*g.Stride[0]
			if n := len(pending); n > 0 && (index-pending[0] >= longestPiece || index-pending[n-1] > longestGap) {
				if err := flush(); err != nil {
					return nil, err
				}
			}
			pending = append(pending, index)
		}
	}
	err := flush()
	return values, err
}
