package section_test

import (
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/section"
)

// numbered is a source whose value i is i. It fails the test if it is read backwards.
type numbered struct {
	*testing.T
	next int
}

func (n *numbered) Read(first int, dst []byte) error {
	if first < n.next {
		n.Errorf("value %d is read after %d", first, n.next-1)
	}
	n.next = first + len(dst)/4
	for i := range len(dst) / 4 {
		lattice.Uint32.Put(dst, i, float64(first+i))
	}
	return nil
}

func TestAGridReadsItsSitesInOrder(t *testing.T) {
	for _, shape := range []lattice.Shape{{1}, {3_000_000}, {9000, 70}, {33, 20, 7}} {
		array, sides := lattice.Array{Shape: shape, Element: lattice.Uint32, Layers: 2}, shape.Sides()
		for _, grid := range []section.Grid{section.Coarse(shape, 512), section.Square(shape, 8), section.Coarse(shape, 9).At(0, sides[0]-1)} {
			var want []float32
			for i := range 2 * grid.Cells() {
				index, stride, rest := 0, 1, i
				for axis, count := range grid.Count {
					position := grid.First[axis] + rest%count*grid.Stride[axis]
					if position >= sides[axis] {
						t.Fatalf("%+v leaves the lattice %v", grid, shape)
					}
					index, stride, rest = index+position*stride, stride*sides[axis], rest/count
				}
				want = append(want, float32(index+rest*stride))
			}
			if got, err := grid.Read(array, &numbered{T: t}); err != nil || !slices.Equal(got, want) {
				t.Errorf("%+v of %v: wrong values, or %v", grid, shape, err)
			}
		}
	}
}

func TestSquareKeepsProportions(t *testing.T) {
	if got, want := section.Square(lattice.Shape{1000, 100}, 256), (section.Grid{Stride: [3]int{4, 4, 4}, Count: [3]int{250, 25, 1}}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestExtremesAreByLayerAndNotNegative(t *testing.T) {
	got := section.ExtremesOf([]float32{3, -1, 2, 5}, 2).Join(section.ExtremesOf([]float32{4, 1, 3, 3}, 2))
	if want := (section.Extremes{Low: [2]float32{0, 2}, High: [2]float32{4, 5}}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
