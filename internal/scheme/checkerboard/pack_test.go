package checkerboard

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

func sheetsIn(l *Layout, words []uint32) Sheets {
	size := l.SheetWords()
	return func(sheet int) []uint32 { return words[sheet*size:][:size] }
}

// eachBit is the plain twin of a transfer: it visits every bit of a range of sites at its address.
func eachBit(l *Layout, words []uint32, first, count int, visit func(i, plane int, word *uint32, bit int)) {
	sides, size := l.Shape.Sides(), l.SheetWords()
	for i := range count {
		site := first + i
		a := l.Locate([3]int{site % sides[0], site / sides[0] % sides[1], site / sides[0] / sides[1]})
		for plane := range l.Planes {
			visit(i, plane, &words[a.Sheet*size+a.Block*l.BlockWords()+l.WordOf(a.Lane, a.Site)+plane*PlaneWords], a.Lane%32)
		}
	}
}

func TestTransfersInPartsTouchTheBitsOfTheirSitesAlone(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	for _, c := range []struct {
		shape lattice.Shape
		lanes []int
	}{
		{lattice.Shape{4}, []int{1}}, {lattice.Shape{1004}, []int{37}}, {lattice.Shape{4 * (40*129 - 7)}, []int{40}}, {lattice.Shape{4 * 4096}, []int{4096}},
		{lattice.Shape{140, 92}, []int{8, 4}}, {lattice.Shape{4 * (3*65 - 1), 44}, []int{3, 4}}, {lattice.Shape{1024, 16}, []int{32, 2}},
		{lattice.Shape{8, 12, 20}, []int{1, 1, 1}}, {lattice.Shape{8, 148, 20}, []int{1, 20, 3}}, {lattice.Shape{68, 20, 20}, []int{8, 3, 2}},
		{lattice.Shape{264, 28, 8}, []int{33, 4, 1}}, {lattice.Shape{36, 52, 28}, []int{8, 13, 6}}, {lattice.Shape{4 * (2*70 - 1), 12, 12}, []int{2, 2, 2}},
	} {
		for planes := 1; planes <= 3; planes++ {
			l := &Layout{Shape: c.shape, Planes: planes, Lanes: slices.Clone(c.lanes), Positions: make([]int, len(c.lanes))}
			for axis, lanes := range c.lanes {
				l.Fold(axis, lanes)
			}
			words := make([]uint32, 2*l.Slabs()*l.SheetWords())
			for i := range words {
				words[i] = r.Uint32()
			}
			checkTransfer(t, r, l, words, 0, c.shape.Sites())
			for range 6 {
				first := r.IntN(c.shape.Sites())
				checkTransfer(t, r, l, words, first, 1+r.IntN(c.shape.Sites()-first)>>r.IntN(10))
			}
		}
	}
}

func checkTransfer(t *testing.T, r *rand.Rand, l *Layout, words []uint32, first, count int) {
	parts := 1 + r.IntN(3)
	name := fmt.Sprintf("%v in %v lanes and %d planes, %d sites from %d in %d parts", l.Shape, l.Lanes, l.Planes, count, first, parts)
	old, got, fresh := make([]byte, count), slices.Repeat([]byte{0xff}, count), make([]byte, count)
	want, before := slices.Clone(words), slices.Clone(words)
	eachBit(l, want, first, count, func(i, plane int, word *uint32, bit int) {
		value := r.Uint32() & 1
		old[i], fresh[i] = old[i]|byte(*word>>bit&1)<<plane, fresh[i]|byte(value)<<plane
		*word = *word&^(1<<bit) | value<<bit
	})
	for part := range parts {
		l.UnpackPart(sheetsIn(l, words), first, got, part, parts)
	}
	if !slices.Equal(got, old) {
		t.Fatalf("%s: unpacked wrongly", name)
	}
	for part := range parts {
		l.PackPart(sheetsIn(l, words), first, fresh, part, parts)
		for i, word := range words {
			if word != before[i] && word != want[i] {
				t.Fatalf("%s: part %d leaves word %d unfinished", name, part, i)
			}
		}
	}
	if !slices.Equal(words, want) {
		t.Fatalf("%s: packed wrongly", name)
	}
}

func BenchmarkTransfer(b *testing.B) {
	for _, shape := range []lattice.Shape{
		lattice.Cube(3, 64), lattice.Cube(3, 148), lattice.Cube(3, 300), lattice.Cube(3, 400), {1000, 1000, 256}, {1024, 1024, 256},
		lattice.Cube(2, 4096), lattice.Cube(2, 10000), {1 << 24}, {1e8},
	} {
		l, err := NewLayout(shape, 4)
		if err != nil {
			b.Fatal(err)
		}
		sheets := sheetsIn(&l, slices.Repeat([]uint32{0x12345678}, 2*l.Slabs()*l.SheetWords()))
		array := lattice.Array{Shape: shape, Element: lattice.Uint8, Layers: 1}
		for i, move := range []func(Sheets, int, []byte){l.Unpack, l.Pack} {
			b.Run(fmt.Sprint([]string{"unpack/", "pack/"}[i], shape, l.Lanes), func(b *testing.B) {
				b.SetBytes(int64(shape.Sites()))
				for b.Loop() {
					_ = array.Scan(unchanged{}, func(first int, piece []byte) error { move(sheets, first, piece); return nil })
				}
			})
		}
	}
}

type unchanged struct{}

func (unchanged) Read(int, []byte) error { return nil }
