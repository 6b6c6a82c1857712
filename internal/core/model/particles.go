package model

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

// MaxCrowd is the most particles that may stand on one site, or in one tile of a parallel back end.
const MaxCrowd = 1 << 26

// counts is what the particle models have in common: two layers of whole numbers.
type counts struct{ World }

// Array implements Rules.
func (counts) Array(shape lattice.Shape, _ Numerics) lattice.Array {
	return lattice.Array{Shape: shape, Element: lattice.Uint32, Layers: 2}
}

// CheckValue implements Rules.
func (counts) CheckValue(_ int, value float64) error {
	if !(value >= 0 && value <= MaxCrowd) || value != math.Trunc(value) {
		return usage.Errorf("%v is not a number of particles on a site: give whole numbers from 0 to %d", value, MaxCrowd)
	}
	return nil
}

func maxParticles(meaning string) Parameter {
	return Parameter{Name: "max_particles", Meaning: meaning, Max: 1e15, Whole: true, Global: true}
}

// CheckStart refuses an initial state with more particles than a run may have.
func CheckStart(particles float64, limit int) error {
	if particles > float64(limit) {
		return usage.Errorf("the start has more than the limit of %d particles; use lower densities, or raise the limit with --set max_particles=N", limit)
	}
	return nil
}

func refuseFieldNumerics(asked Numerics) error {
	if asked.Precision != 0 || asked.Method != "" {
		return usage.Errorf("precision and method apply only to the equations: leave them out for this model")
	}
	return nil
}

// CountDistribution is the distribution of the count on a site: it is Lowest + i with probability
// (Bounds[i] − Bounds[i−1]) / 2^53.
type CountDistribution struct {
	Lowest uint32
	Bounds []uint64
}

// DistributionBits is the number of leading bits of a draw that decide a count.
const DistributionBits = 53

func bernoulli(p float64) CountDistribution {
	return CountDistribution{Bounds: []uint64{uint64((1 - p) * (1 << DistributionBits))}}
}

// poisson leaves out tails that are far below the distribution's resolution. It uses only
// arithmetic that rounds alike on every processor, so that a seed gives one start everywhere.
func poisson(mean float64) CountDistribution {
	reach := int(10*math.Sqrt(mean)) + 20
	mode := int(mean)
	lowest := max(0, mode-reach)
	weights := make([]float64, mode+reach-lowest)
	weights[mode-lowest] = 1
	for k := mode + 1; k-lowest < len(weights); k++ {
		weights[k-lowest] = weights[k-1-lowest] * mean / float64(k)
	}
	for k := mode; k > lowest; k-- {
		weights[k-1-lowest] = weights[k-lowest] * float64(k) / mean
	}
	for i := 1; i < len(weights); i++ {
		weights[i] += weights[i-1]
	}
	dist := CountDistribution{uint32(lowest), make([]uint64, len(weights))}
	for i, sum := range weights {
		dist.Bounds[i] = uint64(sum / weights[len(weights)-1] * (1 << DistributionBits))
	}
	return dist
}

// CountStart is the random start of a particle model, with what a back end needs to draw it by itself.
// Each value takes one draw, and each StartBlock has its own generator.
type CountStart struct {
	randomStart
	Layers [2]CountDistribution
}

// independentCounts returns a start in which each count is drawn from its layer's distribution.
func independentCounts(array lattice.Array, dists [2]CountDistribution, seed uint64) lattice.Source {
	source := randomStart{array: array, seed: seed, fill: func(generator *rand.PCG, layer int, dst []byte) {
		dist := dists[layer]
		for ; len(dst) > 0; dst = dst[4:] {
			above := 0
			if u := generator.Uint64() >> (64 - DistributionBits); u >= dist.Bounds[0] {
				above, _ = slices.BinarySearch(dist.Bounds, u+1)
			}
			binary.LittleEndian.PutUint32(dst, dist.Lowest+uint32(above))
		}
	}}
	return CountStart{source, dists}
}
