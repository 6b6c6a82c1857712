package checkerboard

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

func TestSizesThatCannotBeTiled(t *testing.T) {
	for side, hint := range map[int]string{150: "use 148, 152 or", 3: "use 4 or"} {
		if _, err := NewLayout(lattice.Shape{8, side}, 4); !usage.Is(err) || !strings.Contains(err.Error(), hint) {
			t.Errorf("side %d: got %v", side, err)
		}
	}
}

func TestLargeLatticesWasteLittleAndHaveSlabsToShare(t *testing.T) {
	for _, shape := range []lattice.Shape{
		lattice.Cube(3, 512), lattice.Cube(3, 1000), lattice.Cube(3, 1004), lattice.Cube(3, 2048), lattice.Cube(3, 16384),
		lattice.Cube(2, 8192), lattice.Cube(2, 10000), {1 << 24}, {1e9},
	} {
		l, err := NewLayout(shape, 4)
		if err != nil {
			t.Fatal(err)
		}
		if bits := 32 * 2 * l.Slabs() * l.SheetWords(); float64(bits) > 2.2*float64(shape.Sites()) || l.Slabs() < 64 {
			t.Errorf("%v: %d bits in %d slabs", shape, bits, l.Slabs())
		}
	}
}

func TestEverySideFoldsWithLittlePadding(t *testing.T) {
	for side := 96; side <= 1200; side += CellSide {
		l, err := NewLayout(lattice.Cube(3, side), 2)
		if err != nil {
			t.Fatal(err)
		}
		if bits := 32 * 2 * l.Slabs() * l.SheetWords(); 3*bits > 4*l.Shape.Sites() || l.MostParts(0, l.Slabs()) < 2 {
			t.Errorf("%d³: %d bits in %d slabs", side, bits, l.Slabs())
		}
	}
}

func TestSlabsAreSharedWholeAndABridgeIsNeverCut(t *testing.T) {
	for cells := 1; cells < 40; cells++ {
		l := Layout{Shape: lattice.Shape{CellSide * cells}, Lanes: []int{0}, Positions: []int{0}}
		l.Fold(0, min(cells, 3))
		for owners := 1; owners <= cells; owners++ {
			end := 0
			for i := range owners {
				from, to := l.SplitSlabs(0, l.Slabs(), i, owners)
				if from != end || to == 1 && l.HasGaps(0) || to == from && owners <= l.MostParts(0, l.Slabs()) {
					t.Fatalf("%d cells: owner %d of %d has the slabs from %d up to %d", cells, i, owners, from, to)
				}
				end = to
			}
			if end != l.Slabs() {
				t.Fatalf("%d cells: %d owners have %d slabs", cells, owners, end)
			}
		}
	}
}

func TestAnyPieceIsPackedAndUnpacked(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for range 60 {
		shape := make(lattice.Shape, 1+r.IntN(3))
		for axis := range shape {
			shape[axis] = CellSide * (1 + r.IntN([]int{20000, 150, 24}[len(shape)-1]))
		}
		states := 2 + r.IntN(7)
		l, err := NewLayout(shape, states)
		if err != nil {
			t.Fatal(err)
		}
		// One rank's share: it must keep the sites of its slabs, and know which those are.
		firstSlab := r.IntN(l.Slabs())
		endSlab, size := firstSlab+1+r.IntN(l.Slabs()-firstSlab), l.SheetWords()
		store, want := make([]uint32, 2*l.Slabs()*size), make([]byte, shape.Sites())
		held := func(slab int) bool { return slab >= firstSlab && slab < endSlab }
		sheets := func(sheet int) []uint32 {
			if !held(sheet / 2) {
				return nil
			}
			return store[sheet*size:][:size]
		}
		slabSites := CellSide * len(want) / shape[len(shape)-1]
		slabOf := func(site int) int {
			_, slab := l.LocateCell(l.Dim()-1, site/slabSites)
			return slab
		}
		piece := func() (int, []byte) {
			first := r.IntN(len(want))
			return first, make([]byte, 1+r.IntN(len(want)-first)>>r.IntN(12))
		}
		for range 12 {
			first, src := piece()
			holds := false
			for i := range src {
				if src[i] = byte(r.IntN(states)); held(slabOf(first + i)) {
					want[first+i], holds = src[i], true
				}
			}
			l.Pack(sheets, first, src)
			if l.Holds(firstSlab, endSlab, first, len(src)) != holds {
				t.Fatalf("%v: Holds is not %v", shape, holds)
			}
			first, dst := piece()
			if l.Unpack(sheets, first, dst); !slices.Equal(dst, want[first:][:len(dst)]) {
				t.Fatalf("%v: %d sites from %d differ", shape, len(dst), first)
			}
		}
	}
}

func TestEachSweepVisitsEveryColourAndIsMirrored(t *testing.T) {
	for dim := 1; dim <= 3; dim++ {
		seen := 0
		for visit := range Visits(dim) / 2 {
			seen |= 1 << Colour(dim, visit)
			if Colour(dim, visit) != Colour(dim, Visits(dim)-1-visit) {
				t.Errorf("%dD: visit %d has no mirror image", dim, visit)
			}
		}
		if seen != 1<<(1<<dim)-1 {
			t.Errorf("%dD: colours %b", dim, seen)
		}
	}
}
