package particles

//go:generate go run -C _asm . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg particles

// philoxVector is philoxEach for processors with AVX2.
func philoxVector(seed uint64, step int64, words []uint64) {
	const group = 12
	constants := philoxConstants(seed, step)
	groups := len(words) / group
	if groups > 0 {
		philoxAVX2(&constants, &words[0], groups)
	}
	philoxEach(seed, step, words[group*groups:])
}
