// Package random provides the counter-based random numbers that make a run independent of the
// order in which its parts are computed.
package random

import (
	"math/bits"
	"math/rand/v2"
)

// The constants of Philox4x32-10 (Salmon, Moraes, Dror and Shaw, SC11, 2011).
const (
	PhiloxRounds      = 10
	PhiloxMultiplier0 = 0xD2511F53
	PhiloxMultiplier1 = 0xCD9E8D57
	PhiloxWeyl0       = 0x9E3779B9
	PhiloxWeyl1       = 0xBB67AE85
)

// Philox returns the Philox4x32-10 block of a counter. The key is the seed, low half first.
func Philox(seed uint64, c0, c1, c2, c3 uint32) (r0, r1, r2, r3 uint32) {
	k0, k1 := uint32(seed), uint32(seed>>32)
	for range PhiloxRounds {
		p0, p1 := uint64(c0)*PhiloxMultiplier0, uint64(c2)*PhiloxMultiplier1
		c0, c1, c2, c3 = uint32(p1>>32)^c1^k0, uint32(p1), uint32(p0>>32)^c3^k1, uint32(p0)
		k0 += PhiloxWeyl0
		k1 += PhiloxWeyl1
	}
	return c0, c1, c2, c3
}

// Stream is Doty-Humphrey's sfc32, for short runs of words after one Philox block.
type Stream struct{ A, B, C, Counter uint32 }

// NewStream returns the stream whose state is the Philox block of a counter.
func NewStream(seed uint64, c0, c1, c2, c3 uint32) Stream {
	a, b, c, counter := Philox(seed, c0, c1, c2, c3)
	return Stream{a, b, c, counter}
}

// Next returns a word and the stream after it. Passing by value keeps the state in registers.
func (s Stream) Next() (uint32, Stream) {
	word := s.A + s.B + s.Counter
	return word, Stream{s.B ^ s.B>>9, s.C + s.C<<3, bits.RotateLeft32(s.C, 21) + word, s.Counter + 1}
}

// Purpose separates the uses of one seed. It is the last word of a Philox counter, far above the
// values that the kernels put there (the high half of a step or visit number).
type Purpose uint32

// The uses of a seed outside the parallel kernels.
const (
	ForStart Purpose = 0xFFFFFFFF - iota
	ForReference
	ForDerivedSeed
	ForFormulas
)

// ForSpreading is the purpose of the replicas of a spreading run.
const ForSpreading Purpose = 0xFFFFFF00

// NewPCG returns a serial generator for item index of a purpose.
func NewPCG(seed uint64, purpose Purpose, index uint64) rand.PCG {
	a, b, c, d := Philox(seed, uint32(index), uint32(index>>32), 0, uint32(purpose))
	return *rand.NewPCG(uint64(a)<<32|uint64(b), uint64(c)<<32|uint64(d))
}

// Derive returns seed number index of a family of independent seeds.
func Derive(seed, index uint64) uint64 {
	a, b, _, _ := Philox(seed, uint32(index), uint32(index>>32), 0, uint32(ForDerivedSeed))
	return uint64(a)<<32 | uint64(b)
}

// ReplicaSeed returns the seed of an ensemble's replica, counted from 0. Replicas that run together take that of their first.
func ReplicaSeed(seed uint64, replica int) uint64 { return Derive(seed, uint64(replica)) }
