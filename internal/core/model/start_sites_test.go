package model

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/random"
)

// plainSiteStart draws site by site, as SiteStart describes it.
func plainSiteStart(bounds []uint64, seed uint64, sites int) []byte {
	stateOf := func(number uint64) byte {
		state, _ := slices.BinarySearch(bounds, number+1)
		return byte(state)
	}
	var generator rand.PCG
	var word uint64
	states := make([]byte, sites)
	for i := range states {
		if i%StartBlock == 0 {
			generator = random.NewPCG(seed, random.ForStart, uint64(i))
		}
		if i%8 == 0 {
			word = generator.Uint64()
		}
		number := word >> (i % 8 * 8) & 0xff << 32
		if stateOf(number) != stateOf(number+1<<32-1) {
			number += generator.Uint64() >> 32
		}
		states[i] = stateOf(number)
	}
	return states
}

var someShares = [][]float64{
	{0.25, 0.25, 0.25, 0.25}, {0.3, 0.7}, {0.21, 0.49, 0.09, 0.21}, {0.11, 0.12, 0.13, 0.14, 0.15, 0.16, 0.1, 0.09},
	{0, 1}, {1, 0, 0}, {0.001, 0.001, 0, 0.998}, {0.999, 0.001},
}

func TestASiteStartEqualsItsPlainTwin(t *testing.T) {
	for _, shares := range someShares {
		for _, sites := range []int{1, 8, 2053, 33*StartBlock + 1003} {
			array := lattice.Array{Shape: lattice.Shape{sites}, Element: lattice.Uint8, Layers: 1}
			start := independentSites(array, shares, 5)
			got, err := array.ReadAll(start)
			if err != nil || !bytes.Equal(got.Data, plainSiteStart(start.Bounds, 5, sites)) {
				t.Errorf("%d sites with shares %v differ: %v", sites, shares, err)
			}
		}
	}
}

func BenchmarkSiteStart(b *testing.B) {
	array := lattice.Array{Shape: lattice.Cube(3, 64), Element: lattice.Uint8, Layers: 1}
	for _, shares := range someShares[:4] {
		b.Run(fmt.Sprint(shares), func(b *testing.B) {
			start, dst := independentSites(array, shares, 5), make([]byte, array.Len())
			b.SetBytes(int64(len(dst)))
			for b.Loop() {
				_ = start.Read(0, dst)
			}
		})
	}
}
