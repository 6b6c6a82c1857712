package particles

import "github.com/lotka-sim/lotka/internal/core/random"

//go:generate go run -C _asm . -out ../philox_amd64.s -stubs ../philox_amd64.go -pkg particles

// philoxVector is philoxEach for processors with AVX2.
func philoxVector(seed uint64, step int64, words []uint64) {
	const group = 12
	constants := [4 + 2*random.PhiloxRounds]uint64{random.PhiloxMultiplier0, random.PhiloxMultiplier1, uint64(step), uint64(step >> 32)}
	for round := range uint64(random.PhiloxRounds) {
		constants[4+2*round], constants[5+2*round] = seed+round*random.PhiloxWeyl0, seed>>32+round*random.PhiloxWeyl1
	}
	groups := len(words) / group
	if groups > 0 {
		philoxAVX2(&constants, &words[0], groups)
	}
	philoxEach(seed, step, words[group*groups:])
}
