package checkerboard

import (
	"fmt"
	"math"
	"math/bits"
	"testing"
	"unsafe"

	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// checkProbabilities runs a circuit on 2^21 lanes. Each event must come within five standard errors of its probability.
func checkProbabilities(t *testing.T, name string, b *circuit.Builder, params []uint32, events []word, probabilities []float64) {
	t.Helper()
	const runs, lanes = 1 << 12, vectorLanes << 12
	for slot, event := range events {
		b.Store(at(0, slot), event)
	}
	words := make([]uint32, runs*len(events)*circuit.VectorWords)
	f := &circuit.Frame{Runs: make([]circuit.Run, runs), Seed: 7, Params: params}
	f.Pointers[0] = unsafe.Pointer(&words[0])
	for i := range f.Runs {
		f.Runs[i].Offsets[0], f.Runs[i].Word = i*len(events)*circuit.VectorBytes, uint32(i*circuit.VectorWords)
	}
	b.Circuit().Interpreter()(f)
	counts := make([]float64, len(events))
	for i, w := range words {
		counts[i/circuit.VectorWords%len(events)] += float64(bits.OnesCount32(w))
	}
	for i, p := range probabilities {
		if math.Abs(counts[i]-p*lanes) > 5*math.Sqrt(lanes*p*(1-p)) {
			t.Errorf("%s, event %d: got %v, want %v", name, i, counts[i]/lanes, p)
		}
	}
}

func TestEachFreeNeighbourIsEquallyLikely(t *testing.T) {
	for dim := 1; dim <= 3; dim++ {
		for pattern := range uint(1) << (2 * dim) {
			a := &attempt{neighbourhood: &neighbourhood{Builder: circuit.NewBuilder(), Coding: plainCoding(4), dim: dim}}
			var free [2][3]word
			var probabilities []float64
			for i := range 2 * dim {
				free[i%2][i/2] = circuit.Fill(pattern>>i&1 != 0)
				probabilities = append(probabilities, float64(pattern>>i&1)/float64(max(1, bits.OnesCount(pattern))))
			}
			spare := a.Draw()
			_, left := a.picksPrey(nil, spare, fewestDigits)
			outward, axis := a.chooseNeighbour(free[0], free[1], drawFractions(a.Builder, spare, left))
			var events []word
			for i := range 2 * dim {
				events = append(events, a.And(axis[i/2], outward.Is(i%2 == 1)))
			}
			checkProbabilities(t, fmt.Sprintf("%dD, free %b", dim, pattern), a.Builder, appendR(nil, 0.3, fewestDigits), events, probabilities)
		}
	}
}

func attemptOn(b *circuit.Builder) *attempt {
	return &attempt{neighbourhood: &neighbourhood{Builder: b, Coding: plainCoding(4)}}
}

func TestProbabilities(t *testing.T) {
	for _, p := range []float64{0, 2e-5, 0.001, 0.037, 0.3, 0.5, 0.9999, 1} {
		b, digits := circuit.NewBuilder(), digitsFor(min(p, 1-p))
		u := drawUniform(b, digits, b.Draw)
		params := appendR(nil, p, digits)
		forPrey, _ := attemptOn(b).picksPrey(nil, b.Draw(), digits)
		events := []word{forPrey, u.below(b, p), b.And(u.below(b, p), u.below(b, p/3).Not()), b.Xor(u.below(b, p), u.belowParams(b, len(params)))}
		checkProbabilities(t, fmt.Sprint(p), b, appendThreshold(params, p, digits), events, []float64{p, p, 2 * p / 3, 0})

		threshold := newThreshold(p, digits, lipowskiRestBits)
		got := math.Ldexp(float64(threshold.leading)*(1<<lipowskiRestBits)+float64(threshold.rest), -digits-lipowskiRestBits)
		if math.Abs(got-p) > 0x1p-25 {
			t.Errorf("%v is rounded to %v", p, got)
		}
	}
}

// The second try takes the very words that may have chosen the species.
func TestFractionsAreIndependentOfTheSpecies(t *testing.T) {
	const r = 0.3
	b := circuit.NewBuilder()
	spare := b.Draw()
	forPrey, left := attemptOn(b).picksPrey(nil, spare, fewestDigits)
	f, read := drawFractions(b, spare, left), left.unread.Not()
	var events []word
	var probabilities []float64
	for i, event := range []word{f.third[0], f.third[1], f.twoFifths, b.And(f.third[0], f.twoFifths)} {
		p := []float64{1.0 / 3, 1.0 / 3, 2.0 / 5, 2.0 / 15}[i]
		events = append(events, b.And(event, forPrey), b.And(event, read, left.words[0]), b.And(event, read, left.words[3]))
		probabilities = append(probabilities, p*r, p/64, p/64)
	}
	checkProbabilities(t, "fractions", b, appendR(nil, r, fewestDigits), events, probabilities)
}
