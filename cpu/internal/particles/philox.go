package particles

import "github.com/lotka-sim/lotka/internal/core/random"

// philoxEach replaces each word by the first half of the Philox block of the counter (word, step).
func philoxEach(seed uint64, step int64, words []uint64) {
	for i, word := range words {
		a, b, _, _ := random.Philox(seed, uint32(word), uint32(word>>32), uint32(step), uint32(step>>32))
		words[i] = uint64(a) | uint64(b)<<32
	}
}
