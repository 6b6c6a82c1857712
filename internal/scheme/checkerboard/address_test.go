package checkerboard

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// This is the example of docs/method.md.
func ExampleLayout_Locate() {
	l, _ := NewLayout(lattice.Cube(3, 128), 4)
	a := l.Locate([3]int{90, 13, 111})
	fmt.Println(l.Lanes, l.Positions, l.BlockWords(), l.SheetBlocks())
	fmt.Printf("%+v, word %d of the block, bit %d\n", a, l.WordOf(a.Lane, a.Site), a.Lane%32)
	// Output:
	// [16 16 4] [2 2 8] 512 16
	// {Sheet:7 Block:10 Site:6 Lane:795}, word 216 of the block, bit 27
}

func TestASiteIsPackedAtItsAddress(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for _, shape := range []lattice.Shape{{4}, {4 * 40009}, {268, 264}, {512, 48}, {132, 20, 8}, lattice.Cube(3, 128), {268, 132, 8}} {
		l, err := NewLayout(shape, 8)
		if err != nil {
			t.Fatal(err)
		}
		size, sides := l.SheetWords(), shape.Sides()
		words := make([]uint32, 2*l.Slabs()*size)
		for range 200 {
			x, y, z, plane := r.IntN(sides[0]), r.IntN(sides[1]), r.IntN(sides[2]), r.IntN(l.Planes)
			l.Pack(func(sheet int) []uint32 { return words[sheet*size:][:size] }, x+sides[0]*(y+sides[1]*z), []byte{1 << plane})
			a := l.Locate([3]int{x, y, z})
			word := &words[a.Sheet*size+a.Block*l.BlockWords()+l.WordOf(a.Lane, a.Site)+plane*PlaneWords]
			if *word != 1<<(a.Lane%32) {
				t.Fatalf("%v: site (%d, %d, %d) is not at %+v", shape, x, y, z, a)
			}
			*word = 0
		}
	}
}
