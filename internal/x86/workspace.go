package x86

import (
	"unsafe"

	"github.com/lotka-sim/lotka/internal/circuit"
	"github.com/lotka-sim/lotka/internal/random"
)

// constant is a vector that stays the same through a run.
type constant struct {
	kind constantKind
	n    uint32
}

type constantKind uint8

const (
	literal     constantKind = iota // n
	parameter                       // parameter n
	roundKey                        // half n%2 of Philox's key in round n/2
	wordNumbers                     // each word's number, plus n
	evenWords                       // n in the even words
)

func (c constant) word(index int, f *circuit.Frame) uint32 {
	switch c.kind {
	case parameter:
		return f.Params[c.n]
	case roundKey:
		return uint32(f.Seed>>(c.n%2*32)) + c.n/2*[...]uint32{random.PhiloxWeyl0, random.PhiloxWeyl1}[c.n%2]
	case wordNumbers:
		return uint32(index) + c.n
	case evenWords:
		return c.n * uint32(1-index%2)
	default:
		return c.n
	}
}

func workspaceSlot(slot int) operand { return memoryAt(workspace, slot*circuit.VectorBytes) }

// Bind gives a frame the workspace that the program needs, for the frame's seed and parameters.
// Each goroutine needs a frame of its own.
func (p *Program) Bind(f *circuit.Frame) {
	words := make([]uint32, (p.draws+len(p.constants)+p.spills+2)*circuit.VectorWords)
	words = words[-uintptr(unsafe.Pointer(&words[0]))%circuit.VectorBytes/4:]
	for slot, constant := range p.constants {
		for index := range circuit.VectorWords {
			words[(p.draws+slot)*circuit.VectorWords+index] = constant.word(index, f)
		}
	}
	f.Workspace = unsafe.Pointer(&words[0])
}

// Prime puts the random words of the frame's counter into its workspace. A kernel needs that unless
// the Next of its last call was this counter.
func (p *Program) Prime(f *circuit.Frame) {
	f.Draw(unsafe.Slice((*circuit.Pairs)(f.Workspace), p.draws), 0)
}
