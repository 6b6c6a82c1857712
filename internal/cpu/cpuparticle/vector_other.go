//go:build !amd64

package cpuparticle

func philoxVector(seed uint64, step int64, words []uint64) { philoxEach(seed, step, words) }
