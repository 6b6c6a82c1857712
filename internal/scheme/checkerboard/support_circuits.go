package checkerboard

import "github.com/lotka-sim/lotka/internal/scheme/circuit"

// The circuits that rotate faces and count sites on the CPU. A run works on one plane of a block.

func at(pointer, slot int) circuit.Place { return circuit.Place{Pointer: pointer, Slot: slot} }

// planeCircuit stores a word in each vector of the plane at a pointer.
func planeCircuit(pointer int, vector func(b *circuit.Builder, slot int) word) *circuit.Circuit {
	b := circuit.NewBuilder()
	for slot := range PlaneVectors {
		b.Store(at(pointer, slot), vector(b, slot))
	}
	return b.Circuit()
}

// RotateInWordCircuit rotates the plane at pointer 0. Pointer 2 has the three results of Rotation.Shifts.
func RotateInWordCircuit() *circuit.Circuit {
	return planeCircuit(0, func(b *circuit.Builder, slot int) word {
		old := b.Load(at(0, slot))
		return b.Mux(b.Load(at(2, 0)), b.ShlBy(old, b.Load(at(2, 1))), b.ShrBy(old, b.Load(at(2, 2))))
	})
}

// CopyCircuit copies the plane at pointer 0 to pointer 2.
func CopyCircuit() *circuit.Circuit {
	return planeCircuit(2, func(b *circuit.Builder, slot int) word { return b.Load(at(0, slot)) })
}

// InPlaceParts is the most vectors that a site may have for a rotation across words to read
// the very plane that it writes. Larger sites are copied first.
const InPlaceParts = 2

// acrossCircuit writes a rotated plane to pointer 0, given the bits at Offset (0) and at WrapOffset (1).
// Pointer 2 has Rotation.Wraps for each site. A site is stored only after the next has been
// read, since a load would wait for any store that it overlaps.
func acrossCircuit(shifted func(b *circuit.Builder, wrapped, slot int) word) *circuit.Circuit {
	b := circuit.NewBuilder()
	var rotated [PlaneVectors]word
	for site := 0; site <= PlaneVectors; site += InPlaceParts {
		for slot := site; slot < min(site+InPlaceParts, PlaneVectors); slot++ {
			rotated[slot] = b.Mux(b.Load(at(2, slot)), shifted(b, 1, slot), shifted(b, 0, slot))
		}
		for slot := max(site-InPlaceParts, 0); slot < site; slot++ {
			b.Store(at(0, slot), rotated[slot])
		}
	}
	c := b.Circuit()
	c.Overlaps = true
	return c
}

// RotateBytesCircuit is for offsets of whole bytes. Pointers 3 and 4 have the bits at Offset and WrapOffset.
func RotateBytesCircuit() *circuit.Circuit {
	return acrossCircuit(func(b *circuit.Builder, wrapped, slot int) word { return b.Load(at(3+wrapped, slot)) })
}

// RotateBitsCircuit is for any offsets. Their bits straddle the words at pointers 3 and 4,
// and at 5 and 6. The shifts of those four follow the wraps.
func RotateBitsCircuit() *circuit.Circuit {
	return acrossCircuit(func(b *circuit.Builder, wrapped, slot int) word {
		i := 2 * wrapped
		right, left := b.Load(at(2, PlaneVectors+i)), b.Load(at(2, PlaneVectors+i+1))
		return b.Or(b.ShrBy(b.Load(at(3+i, slot)), right), b.ShlBy(b.Load(at(4+i, slot)), left))
	})
}

// BridgeCircuit copies some lanes of the plane at pointer 1 to pointer 0. Pointer 2 marks them for each site.
func BridgeCircuit() *circuit.Circuit {
	return planeCircuit(0, func(b *circuit.Builder, slot int) word {
		return b.Mux(b.Load(at(2, slot)), b.Load(at(1, slot)), b.Load(at(0, slot)))
	})
}

// addBits returns the sum of three bits in each lane.
func addBits(b *circuit.Builder, x, y, z word) (sum, carry word) {
	differ := b.Xor(x, y)
	carry = b.Mux(differ, z, x)
	return b.Xor(differ, z), carry
}

// countLanes counts, in each lane, the vectors of a plane in which the bit is set at all of the pointers 0 to 3.
// It returns the binary digits, the least first.
func countLanes(b *circuit.Builder) (digits []word) {
	var level []word
	for slot := range PlaneVectors {
		level = append(level, b.And(b.Load(at(0, slot)), b.Load(at(1, slot)), b.Load(at(2, slot)), b.Load(at(3, slot))))
	}
	// Adders reduce the sixteen words to the five binary digits of their sum.
	for len(level) > 0 {
		var sum word
		var carries []word
		for ; len(level) > 1; level = level[2:] {
			var carry word
			sum, carry = addBits(b, level[0], level[1], sum)
			carries = append(carries, carry)
		}
		if len(level) == 1 {
			sum = level[0]
		}
		digits, level = append(digits, sum), carries
	}
	return digits
}

// CountDigits is the number of binary digits that CountLanesCircuit keeps.
const CountDigits = 16

// CountLanesCircuit is CountCircuit for a bundle. Each lane has its own count, whose digits are the vectors at pointer 4.
func CountLanesCircuit() *circuit.Circuit {
	b := circuit.NewBuilder()
	var digits [CountDigits]word
	var sum, carry word
	copy(digits[:], countLanes(b))
	for i, digit := range digits {
		sum, carry = addBits(b, b.Load(at(4, i)), digit, carry)
		b.Store(at(4, i), sum)
	}
	return b.Circuit()
}

// CountCircuit counts the bits that are set in all of the planes at pointers 0 to 3, and adds
// each word's count to pointer 4.
func CountCircuit() *circuit.Circuit {
	b := circuit.NewBuilder()
	digits := countLanes(b)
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
