package x86

import (
	"fmt"
	"strings"
	"unsafe"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/random"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// Workspace describes a kernel's own memory: a vector for each random word, each constant and each
// spilled register, in that order. Checked-in assembly comes with its Workspace, printed by Go.
type Workspace struct {
	Draws     int
	Constants []Constant
	Spills    int
}

// Constant is a vector that stays the same through a run.
type Constant struct {
	Kind ConstantKind
	N    uint32
}

// ConstantKind says what a constant's words are.
type ConstantKind uint8

// The kinds of constant.
const (
	Literal     ConstantKind = iota // N
	Parameter                       // parameter N
	RoundKey                        // half N%2 of Philox's key in round N/2
	WordNumbers                     // each word's number, plus N
	EvenWords                       // N in the even words
)

func (c Constant) word(index int, f *circuit.Frame) uint32 {
	switch c.Kind {
	case Parameter:
		return f.Params[c.N]
	case RoundKey:
		return uint32(f.Seed>>(c.N%2*32)) + c.N/2*[...]uint32{random.PhiloxWeyl0, random.PhiloxWeyl1}[c.N%2]
	case WordNumbers:
		return uint32(index) + c.N
	case EvenWords:
		return c.N * uint32(1-index%2)
	default:
		return c.N
	}
}

func workspaceSlot(slot int) operand { return memoryAt(workspace, slot*circuit.VectorBytes) }

// Bind gives a frame a workspace of its own, for the frame's seed and parameters.
// Each goroutine needs such a frame.
func (w *Workspace) Bind(f *circuit.Frame) {
	words := memory.View[uint32](memory.Padded((w.Draws + len(w.Constants) + w.Spills + 1) * circuit.VectorBytes))
	for slot, constant := range w.Constants {
		for index := range circuit.VectorWords {
			words[(w.Draws+slot)*circuit.VectorWords+index] = constant.word(index, f)
		}
	}
	f.Workspace = unsafe.Pointer(&words[0])
}

// RenewParams follows a change of a bound frame's parameters.
func (w *Workspace) RenewParams(f *circuit.Frame) {
	vectors := unsafe.Slice((*circuit.Pairs)(f.Workspace), w.Draws+len(w.Constants))[w.Draws:]
	for slot, constant := range w.Constants {
		if constant.Kind == Parameter {
			for i := range vectors[slot] {
				vectors[slot][i] = circuit.Twice(f.Params[constant.N])
			}
		}
	}
}

// Prime puts the random words of the frame's first run into its workspace. A kernel needs that unless
// its last call was told that this run would follow.
func (w *Workspace) Prime(f *circuit.Frame) {
	f.Draw(unsafe.Slice((*circuit.Pairs)(f.Workspace), w.Draws), 0)
}

// Go prints the workspace as an expression, for a package that imports this one.
func (w *Workspace) Go() string {
	kinds := [...]string{Literal: "Literal", Parameter: "Parameter", RoundKey: "RoundKey", WordNumbers: "WordNumbers", EvenWords: "EvenWords"}
	var constants strings.Builder
	for _, c := range w.Constants {
		fmt.Fprintf(&constants, "\n{Kind: x86.%s, N: %d},", kinds[c.Kind], c.N)
	}
	return fmt.Sprintf("&x86.Workspace{Draws: %d, Spills: %d, Constants: []x86.Constant{%s\n}}", w.Draws, w.Spills, &constants)
}
