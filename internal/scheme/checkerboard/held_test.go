package checkerboard

import (
	"fmt"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

func TestHeldIsExactlyTheSitesInTheSlabs(t *testing.T) {
	for _, shape := range []lattice.Shape{{4}, {20020}, {65536}, {40, 1000}, {512, 516}, {100, 100, 100}, {148, 8, 172}} {
		l, err := NewLayout(shape, 3)
		if err != nil {
			t.Fatal(err)
		}
		side := shape[len(shape)-1]
		sliceSites := shape.Sites() / side
		for _, ranks := range []int{1, 3} {
			for rank := range ranks {
				first, end := lattice.Split(l.Slabs(), rank, ranks)
				var want []lattice.Span
				for slice := range side {
					var place [3]int
					place[len(shape)-1] = slice
					switch slab, last := l.Locate(place).Sheet/2, len(want)-1; {
					case slab < first || slab >= end:
					case last >= 0 && want[last].End == slice*sliceSites:
						want[last].End += sliceSites
					default:
						want = append(want, lattice.Span{First: slice * sliceSites, End: (slice + 1) * sliceSites})
					}
				}
				if got := slices.Collect(l.Held(first, end)); !slices.Equal(got, want) {
					t.Errorf("size %v, slabs %d to %d: got %.200s, want %.200s", shape, first, end, fmt.Sprint(got), fmt.Sprint(want))
				}
			}
		}
	}
}
