package particles

import "github.com/lotka-sim/lotka/internal/core/random"

// philoxEach replaces each word by the first half of the Philox block of the counter (word, step).
func philoxEach(seed uint64, step int64, words []uint64) {
	for i, word := range words {
		a, b, _, _ := random.Philox(seed, uint32(word), uint32(word>>32), uint32(step), uint32(step>>32))
		words[i] = uint64(a) | uint64(b)<<32
	}
}

// philoxConstants returns what the vector kernels need for the counters that end in a step: the two
// multipliers, the two halves of the step, and the two keys of each round.
func philoxConstants(seed uint64, step int64) [4 + 2*random.PhiloxRounds]uint64 {
	constants := [4 + 2*random.PhiloxRounds]uint64{random.PhiloxMultiplier0, random.PhiloxMultiplier1, uint64(step), uint64(step >> 32)}
	for round := range uint64(random.PhiloxRounds) {
		constants[4+2*round], constants[5+2*round] = seed+round*random.PhiloxWeyl0, seed>>32+round*random.PhiloxWeyl1
	}
	return constants
}
