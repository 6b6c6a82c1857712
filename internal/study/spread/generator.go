package spread

import (
	"math"
	"math/bits"

	"github.com/lotka-sim/lotka/internal/core/random"
)

// generator is Doty-Humphrey's sfc64.
type generator struct{ a, b, c, counter uint64 }

func newGenerator(seed uint64, replica int) generator {
	source := random.NewPCG(seed, random.ForSpreading, uint64(replica))
	return generator{source.Uint64(), source.Uint64(), source.Uint64(), source.Uint64()}
}

func (g *generator) next() uint64 {
	word := g.a + g.b + g.counter
	g.a, g.b, g.c, g.counter = g.b^g.b>>11, g.c*9, bits.RotateLeft64(g.c, 24)+word, g.counter+1
	return word
}

// uniform turns a word into a number in [0, 1).
func uniform(word uint64) float64 { return float64(int64(word>>11)) * 0x1p-53 }

// below turns a word into a whole number below n, and a word that is left for the next choice.
func below(n int, word uint64) (choice int, rest uint64) {
	high, low := bits.Mul64(word, uint64(n))
	return int(high), low
}

// wordBelow returns the bound under which a word lies with the probability p.
func wordBelow(p float64) uint64 {
	if p >= 1 {
		return math.MaxUint64
	}
	return uint64(p * 0x1p64)
}

// ziggurat draws exponential waiting times exactly, 98 in 100 of them with one product and one
// comparison (Marsaglia and Tsang, J. Stat. Softw. 5(8), 2000). It covers exp(−x) with layers of
// equal area, and holds their widths from the bottom up. The lowest layer includes the tail.
type ziggurat [layers + 1]float64

const (
	layers = 256
	// tailStart is the width for which the top layer ends at the height 1.
	tailStart = 7.69711747013104972
)

func newZiggurat() *ziggurat {
	z := &ziggurat{tailStart + 1, tailStart}
	area := z[0] * math.Exp(-tailStart)
	for i := 2; i < layers; i++ {
		z[i] = -math.Log(math.Exp(-z[i-1]) + area/z[i-1])
	}
	return z
}

// try returns a point of a layer, and whether it lies under the layer above. If not, finish decides.
func (z *ziggurat) try(word uint64) (x float64, ok bool) {
	layer := word % layers
	x = uniform(word) * z[layer]
	return x, x < z[layer+1]
}

// finish completes a draw that began with this word.
func (z *ziggurat) finish(g *generator, word uint64) float64 {
	for ; ; word = g.next() {
		x, ok := z.try(word)
		if ok {
			return x
		}
		layer, u := word%layers, uniform(g.next())
		if layer == 0 {
			return tailStart - math.Log(1-u)
		}
		if low, high := math.Exp(-z[layer]), math.Exp(-z[layer+1]); low+u*(high-low) < math.Exp(-x) {
			return x
		}
	}
}
