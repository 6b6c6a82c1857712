package x86

import (
	"math/bits"
	"slices"
)

// tags is what a vector of sites takes from its stencil.Tag.
type tags struct {
	// moves is a mask, and count the number of neighbours.
	moves, count value
	// indices picks a kind's words from one vector of a column. Where the kinds fill several, halves holds the masks
	// that choose among those, by the next bits of the kind.
	indices value
	halves  []value
}

func (v *sites) loadTags() {
	if v.Kinds == 0 {
		return
	}
	elements := v.newValue(operand{})
	v.operations = append(v.operations, operation{op: widen, result: elements, place: memoryAt(address, v.ahead/v.Size)})
	// In such a float, the lowest bit of the tag's count is worth 1.
	offset := v.float(0x1p19, 0x1p48)
	v.count = v.sub(v.emit(or, 0, v.emit(and, 0, elements, v.element(0x70, 0x70)), offset), offset)
	v.moves = v.emit(shiftSigned, 31, elements)
	if !slices.Contains(v.Program.ByKind, true) || v.Pass == Average {
		return
	}
	words := elements
	if v.indices = words; v.Size == 8 { // A kind k has the words 2k and 2k + 1.
		const lowTwice = 0b10100000
		words = v.emit(shuffle, lowTwice, elements)
		v.indices = v.emit(or, 0, v.emit(add, 0, words, words), v.literal(1<<32))
	}
	for kinds := v.vector / v.Size; kinds < v.Kinds; kinds *= 2 {
		v.halves = append(v.halves, v.emit(shiftSigned, 31, v.emit(shiftLeft, uint8(31-bits.TrailingZeros(uint(kinds))), words)))
	}
}

func (v *sites) neighbourCount() value {
	if v.Kinds == 0 {
		return v.number(float64(2 * v.Dim))
	}
	return v.count
}

// pickByKind returns each site's value among so many kinds, from an offset in the table on.
func (v *sites) pickByKind(offset, kinds int) value {
	perVector := v.vector / v.Size
	if kinds <= perVector {
		return v.emit(permute, 0, v.indices, v.unchangingAt(memoryAt(table, offset)))
	}
	level := bits.Len(uint((kinds-1)/perVector)) - 1
	lower := perVector << level
	return v.choose(v.halves[level], v.pickByKind(offset+lower*v.Size, kinds-lower), v.pickByKind(offset, lower))
}
