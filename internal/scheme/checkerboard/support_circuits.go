package checkerboard

import "github.com/lotka-sim/lotka/internal/scheme/circuit"

// The circuits that rotate faces and count sites on the CPU.

func at(pointer, slot int) circuit.Place { return circuit.Place{Pointer: pointer, Slot: slot} }

// RotateInWordCircuit rotates the plane at pointer 0. Pointer 1 has the three results of Rotation.Shifts.
func RotateInWordCircuit() *circuit.Circuit {
	b := circuit.NewBuilder()
	mask, left, right := b.Load(at(1, 0)), b.Load(at(1, 1)), b.Load(at(1, 2))
	for slot := range PlaneVectors {
		old := b.Load(at(0, slot))
		b.Store(at(0, slot), b.Mux(mask, b.ShlBy(old, left), b.ShrBy(old, right)))
	}
	return b.Circuit()
}

// CopyCircuit copies the vector at pointer 1 to pointer 0.
func CopyCircuit() *circuit.Circuit {
	b := circuit.NewBuilder()
	b.Store(at(0, 0), b.Load(at(1, 0)))
	return b.Circuit()
}

// RotateAcrossCircuit writes so many rotated vectors to pointer 0. Pointer 1 has Rotation.Wraps. The bits at Offset
// straddle the words at pointers 3 and 4, and those at WrapOffset the ones at 5 and 6. Pointer 2 has the shifts of those four.
func RotateAcrossCircuit(vectors int) *circuit.Circuit {
	b := circuit.NewBuilder()
	for slot := range vectors {
		straddle := func(i int) word {
			return b.Or(b.ShrBy(b.Load(at(3+i, slot)), b.Load(at(2, i))), b.ShlBy(b.Load(at(4+i, slot)), b.Load(at(2, i+1))))
		}
		b.Store(at(0, slot), b.Mux(b.Load(at(1, slot)), straddle(2), straddle(0)))
	}
	return b.Circuit()
}

// CountCircuit counts the bits that are set in all of the planes at pointers 0 to 3, and adds
// each word's count to pointer 4.
func CountCircuit() *circuit.Circuit {
	b := circuit.NewBuilder()
	var level, digits []word
	for slot := range PlaneVectors {
		level = append(level, b.And(b.Load(at(0, slot)), b.Load(at(1, slot)), b.Load(at(2, slot)), b.Load(at(3, slot))))
	}
	// Adders reduce the sixteen words to the five binary digits of their sum.
	for len(level) > 0 {
		var sum word
		var carries []word
		for ; len(level) > 1; level = level[2:] {
			differ := b.Xor(level[0], level[1])
			carries, sum = append(carries, b.Mux(differ, sum, level[0])), b.Xor(differ, sum)
		}
		if len(level) == 1 {
			sum = level[0]
		}
		digits, level = append(digits, sum), carries
	}
	fold := func(x word, width int, mask uint32) word {
		return b.Add(b.And(x, b.Const(mask)), b.And(b.Shr(x, width), b.Const(mask)))
	}
	inBytes := func(x word) word { return fold(fold(fold(x, 1, 0x55555555), 2, 0x33333333), 4, 0x0F0F0F0F) }
	total := inBytes(digits[0])
	for weight := 1; weight < len(digits); weight++ {
		total = b.Add(total, b.Shl(inBytes(digits[weight]), weight))
	}
	b.Store(at(4, 0), b.Add(b.Load(at(4, 0)), fold(fold(total, 8, 0x00FF00FF), 16, 0xFFFF)))
	return b.Circuit()
}
