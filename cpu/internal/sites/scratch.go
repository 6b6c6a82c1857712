package sites

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

const planeBytes = 4 * checkerboard.PlaneWords

// scratch is the pattern of each worker's scratch memory: masks, shifts and room for copies.
type scratch struct{ words []uint32 }

// add appends whole vectors, and returns their offset in bytes.
func (s *scratch) add(vectors ...[]uint32) int {
	offset := 4 * len(s.words)
	s.words = append(s.words, slices.Concat(vectors...)...)
	return offset
}

// clone returns a worker's own copy, aligned for vectors.
func (s *scratch) clone() []uint32 {
	words := memory.View[uint32](memory.Padded(4 * len(s.words)))
	copy(words, s.words)
	return words
}

// forEachSite repeats a mask of lanes over a plane.
func forEachSite(lanes []uint32) []uint32 {
	return slices.Repeat(lanes, checkerboard.PlaneWords/len(lanes))
}

// vectorsOf returns a vector full of each word.
func vectorsOf(words ...uint32) (vectors []uint32) {
	for _, word := range words {
		vectors = append(vectors, slices.Repeat([]uint32{word}, circuit.VectorWords)...)
	}
	return vectors
}
