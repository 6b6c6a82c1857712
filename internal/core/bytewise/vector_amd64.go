package bytewise

import (
	"slices"

	"golang.org/x/sys/cpu"
)

//go:generate go run -C _asm . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg bytewise

// The kernels take whole vectors. These functions say how much they did, and the plain twins do the rest.

const vectorBytes = 32

func spreadVector(t *Transposer, starts *[Lanes]uint16, first int) (done bool) {
	if done = cpu.X86.HasAVX2 && fits(starts, first); done {
		spreadAVX2(&t.Rows[0], starts, &t.Planes, first&^(vectorBytes-1))
	}
	return done
}

func collectVector(t *Transposer, starts *[Lanes]uint16, first int) (done bool) {
	if done = cpu.X86.HasAVX2 && fits(starts, first); done {
		collectAVX2(&t.Rows[0], starts, &t.Planes, first&^(vectorBytes-1))
	}
	return done
}

func fits(starts *[Lanes]uint16, first int) bool {
	return first >= 0 && first < LaneSites && starts[Lanes-1] <= Lanes*LaneSites
}

// packedVectors returns the number of vectors that leave 16 packed bytes, which the kernels may touch.
func packedVectors(values, packed []byte, width int) int {
	if !cpu.X86.HasAVX2 {
		return 0
	}
	return max(0, min(len(packed), len(values)*width/8)-16) / (vectorBytes / 8 * width)
}

// packingOf returns a byte shuffle for 16 values, and the folds. The shuffle joins their two words' packed bytes, or parts them.
func packingOf(width int, parting bool) (shuffle [16]byte, words [9]uint64) {
	for i := range byte(width) {
		if w := byte(width); parting {
			shuffle[i], shuffle[8+i] = i, w+i
		} else {
			shuffle[i], shuffle[w+i] = i, 8+i
		}
	}
	for i, f := range foldsOf(width) {
		words[3*i], words[3*i+1], words[3*i+2] = f.low, f.high, f.shift
	}
	return shuffle, words
}

func packVector(packed, values []byte, width int) (done int) {
	vectors := packedVectors(values, packed, width)
	if vectors > 0 {
		shuffle, folds := packingOf(width, false)
		packAVX2(&values[0], &packed[0], vectors, width, &shuffle, &folds)
	}
	return vectors * vectorBytes
}

func unpackVector(values, packed []byte, width int) (done int) {
	vectors := packedVectors(values, packed, width)
	if vectors > 0 {
		shuffle, folds := packingOf(width, true)
		unpackAVX2(&values[0], &packed[0], vectors, width, &shuffle, &folds)
	}
	return vectors * vectorBytes
}

// groupBytes is what the two kernels below take in a turn.
const groupBytes = 4 * vectorBytes

func highestVector(values []byte) (highest byte, done int) {
	groups := len(values) / groupBytes
	if !cpu.X86.HasAVX2 || groups == 0 {
		return 0, 0
	}
	var found [vectorBytes]byte
	highestAVX2(&found, &values[0], groups)
	return slices.Max(found[:]), groups * groupBytes
}

func mapVector(t *Table, dst, src []byte) (done int) {
	groups := len(src) / groupBytes
	if !cpu.X86.HasAVX2 || groups == 0 {
		return 0
	}
	mapAVX2(&dst[0], &src[0], groups, &t.values[0], t.steps)
	return groups * groupBytes
}

// drawVector runs eight copies of the generator, each a draw ahead of the one before, in jumps of eight draws.
func drawVector(dst []byte, state pcgState) (after pcgState, done int) {
	const copies = 8
	turns := len(dst) / (8 * copies)
	if !cpu.X86.HasAVX2 || turns < 2 {
		return state, 0
	}
	var highs, lows [copies]uint64
	for i := range copies {
		state = drawPlain(dst[8*i:][:8], state)
		highs[i], lows[i] = state.high, state.low
	}
	drawAVX2(&dst[8*copies], turns-1, &highs, &lows)
	return pcgState{highs[copies-1], lows[copies-1]}, turns * 8 * copies
}
