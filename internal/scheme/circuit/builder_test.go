package circuit

import (
	"math/rand/v2"
	"testing"
	"unsafe"
)

// The builder folds constants, complements and repeats, so the operands here are often just those.
func TestFoldingKeepsEveryValue(t *testing.T) {
	type known struct {
		Word
		value uint32
	}
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		const inputs, gates = 3, 40
		var memory [inputs + gates][VectorWords]uint32
		b, words := NewBuilder(), []known{{}}
		for slot := range inputs {
			memory[slot][0] = r.Uint32()
			words = append(words, known{b.Load(Place{Slot: slot}), memory[slot][0]})
		}
		pick := func() known {
			w := words[r.IntN(len(words))]
			return []known{w, {w.Not(), ^w.value}}[r.IntN(2)]
		}
		for slot := range gates {
			x, y, z := pick(), pick(), pick()
			next := []known{
				{b.And(x.Word, y.Word), x.value & y.value},
				{b.Or(x.Word, y.Word, z.Word), x.value | y.value | z.value},
				{b.Xor(x.Word, y.Word), x.value ^ y.value},
				{b.Mux(x.Word, y.Word, z.Word), x.value&y.value | z.value&^x.value},
				{b.Sub(x.Word, b.Sign(y.Word)), x.value + y.value>>31},
			}[r.IntN(5)]
			words = append(words, next)
			b.Store(Place{Slot: inputs + slot}, next.Word)
		}
		b.Circuit().Interpreter()(&Frame{Origin: Origin{Pointers: [MaxPointers]unsafe.Pointer{unsafe.Pointer(&memory)}}, Runs: []Run{{}}})
		for slot := inputs; slot < len(memory); slot++ {
			if got, want := memory[slot][0], words[1+slot].value; got != want {
				t.Fatalf("gate %d: got %x, want %x", slot, got, want)
			}
		}
	}
}

func TestPairsStayApart(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 2000 {
		a, b, n := r.Uint64(), r.Uint64(), r.Uint32N(32)
		shifts := r.Uint64N(40)<<32 | r.Uint64N(40)
		for _, c := range []struct {
			op          Op
			got, second uint64
		}{
			{Add, AddPair(a, b), b}, {Sub, SubPair(a, b), b}, {Shl, ShlPair(a, n), 0}, {Shr, ShrPair(a, n), 0},
			{Sign, SignPair(a), 0}, {ShlBy, ShlByPair(a, shifts), shifts}, {ShrBy, ShrByPair(a, shifts), shifts},
		} {
			high, low := c.op.Apply(uint32(a>>32), uint32(c.second>>32), 0, n), c.op.Apply(uint32(a), uint32(c.second), 0, n)
			if c.got != uint64(high)<<32|uint64(low) {
				t.Fatalf("op %d on %x and %x: got %x", c.op, a, c.second, c.got)
			}
		}
	}
}
