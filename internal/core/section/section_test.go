package section_test

import (
	"math"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/landscape"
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

func TestExtremesAreByLayerSignedAndFinite(t *testing.T) {
	got := section.ExtremesOf([]float32{3, -1, -2, -5, 7, float32(math.NaN())}, 3, nil).Join(section.ExtremesOf([]float32{4, 1, -3, -3, float32(math.Inf(1)), 7}, 3, nil))
	if want := (section.Extremes{Low: [8]float32{-1, -5, 7}, High: [8]float32{4, -2, 7}}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestExtremesLeaveOutTheOutside(t *testing.T) {
	const out = landscape.Outside
	got := section.ExtremesOf([]float32{0, 1, 2, 9, 4, 3}, 2, []byte{out, 0, 1}).Join(section.ExtremesOf([]float32{0, 7}, 2, []byte{out}))
	if want := (section.Extremes{Low: [8]float32{1, 3}, High: [8]float32{2, 4}}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

// The larger lattice has more sites than memory has bytes.
func TestAGridHasTheKindsOfItsSites(t *testing.T) {
	for _, shape := range []lattice.Shape{{33, 20, 7}, {9000, 9000, 9000}} {
		land, err := landscape.New(landscape.Spec{Shape: shape, Formula: "mod(x + 2*y + 3*z, 5) - (random() < 0.5)", Seed: 1, Counts: []int{1, 1, 1, 1, 1}}, nil)
		if err != nil {
			t.Fatal(err)
		}
		grid := section.Coarse(shape, 7).At(1, 3)
		want, err := grid.Read(lattice.Array{Shape: shape, Element: lattice.Uint8, Layers: 1}, lattice.SourceFunc(func(first int, dst []byte) error {
			land.Read(first, dst)
			return nil
		}))
		if got := grid.Kinds(land); err != nil || !slices.EqualFunc(got, want, func(kind byte, value float32) bool { return float32(kind) == value }) {
			t.Errorf("%v: got %v, want %v (%v)", shape, got, want, err)
		}
	}
}
