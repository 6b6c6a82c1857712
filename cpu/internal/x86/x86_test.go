package x86

import (
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

const testSlots, testRuns = 20, 3

// randomCircuit keeps many words alive, and goes on using loaded words after their places are overwritten.
func randomCircuit(r *rand.Rand) *circuit.Circuit {
	b := circuit.NewBuilder()
	words := []circuit.Word{b.Const(r.Uint32()), b.Param(0), b.Param(1), circuit.Fill(true)}
	var places []circuit.Place
	for i := range circuit.MaxPointers * testSlots {
		places = append(places, circuit.Place{Pointer: i / testSlots, Slot: i % testSlots})
		words = append(words, b.Load(places[i]))
	}
	pick := func() circuit.Word {
		return words[len(words)-1-r.IntN([]int{3, 40, len(words)}[r.IntN(3)])].Is(r.IntN(3) > 0)
	}
	makers := []func() circuit.Word{
		func() circuit.Word { return b.And(pick(), pick()) },
		func() circuit.Word { return b.Or(pick(), pick()) },
		func() circuit.Word { return b.Xor(pick(), pick()) },
		func() circuit.Word { return b.Mux(pick(), pick(), pick()) },
		func() circuit.Word { return b.Add(b.Shl(pick(), r.IntN(32)), b.Draw()) },
		func() circuit.Word { return b.Sub(b.Shr(pick(), r.IntN(32)), b.Sign(pick())) },
		func() circuit.Word {
			return b.Xor(b.ShlBy(pick(), b.Shr(pick(), 26)), b.ShrBy(pick(), b.Shr(pick(), 26)))
		},
	}
	for _, i := range r.Perm(len(places)) {
		for range r.IntN(12) {
			words = append(words, makers[r.IntN(4+3*r.IntN(2))]())
		}
		b.Store(places[i], pick())
	}
	return b.Circuit()
}

func runOnRandomMemory(kernel circuit.Kernel, program *Program, seed uint64) []uint32 {
	const span = testSlots * circuit.VectorWords
	r := rand.New(rand.NewPCG(seed, 1))
	words := make([]uint32, (circuit.MaxPointers*testRuns+2)*span) // The first and last span are guards.
	for i := range words {
		words[i] = r.Uint32()
	}
	f := &circuit.Frame{Runs: make([]circuit.Run, testRuns+1)[:testRuns], Seed: r.Uint64(), Params: []uint32{r.Uint32(), r.Uint32()}}
	f.Counter = [4]uint32{1<<32 - 20, r.Uint32(), r.Uint32(), r.Uint32()}
	for i := range f.Pointers {
		f.Pointers[i] = unsafe.Pointer(&words[(1+i*testRuns)*span])
		for k := range f.Runs {
			f.Runs[k].Offsets[i], f.Runs[k].Word, f.Runs[k].Visit = 4*span*((k+i)%testRuns), uint32(k*circuit.VectorWords), r.Uint32()
		}
	}
	f.Ahead = f.Origin
	program.Bind(f)
	program.Prime(f)
	kernel(f)
	return words
}

func TestMachineCodeEqualsTheInterpreter(t *testing.T) {
	for seed := range uint64(60) {
		source := randomCircuit(rand.New(rand.NewPCG(seed, 0)))
		for _, set := range simd.Available() {
			if set == simd.None {
				continue
			}
			program := Compile(source, set)
			kernel, free, err := program.Load()
			if err != nil {
				t.Fatal(err)
			}
			if !slices.Equal(runOnRandomMemory(kernel, program, seed), runOnRandomMemory(source.Interpreter(), program, seed)) {
				t.Errorf("seed %d: %s differs from the interpreter", seed, set)
			}
			if err := free(); err != nil {
				t.Error(err)
			}
		}
	}
}
