package x86

import (
	"unsafe"

	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// writer puts down instructions, as text or as bytes.
type writer interface {
	vector(instruction)
	// prefetch brings a line into the first level of the cache, or only into the second.
	prefetch(line operand, first bool)
	load(to gpr, from operand)
	addFrom(to gpr, from operand)
	save(from gpr, to operand)
	set(to gpr, n int)
	add(to gpr, n int)
	// repeat writes body, and runs it until counter has been counted down to zero.
	repeat(counter gpr, step int, body func())
	jumpToNext()
	ret()
}

// Where the fields of a circuit.Frame and a circuit.Run lie.
const (
	pointersOffset = int(unsafe.Offsetof(circuit.Frame{}.Pointers))
	runsOffset     = int(unsafe.Offsetof(circuit.Frame{}.Runs))
	aheadOffset    = int(unsafe.Offsetof(circuit.Frame{}.Ahead))
	prefetchOffset = int(unsafe.Offsetof(circuit.Frame{}.Prefetch))
	runBytes       = int(unsafe.Sizeof(circuit.Run{}))
)

// write puts the body into the loop that a circuit.Frame describes. The frame's register is set.
func (p *Program) write(w writer) {
	w.load(workspace, memoryAt(frame, int(unsafe.Offsetof(circuit.Frame{}.Workspace))))
	w.load(run, memoryAt(frame, runsOffset))
	w.load(runsLeft, memoryAt(frame, runsOffset+8))
	w.repeat(runsLeft, 1, func() {
		for _, i := range p.pointers {
			w.load(pointerRegister(i), memoryAt(frame, pointersOffset+8*i))
			w.addFrom(pointerRegister(i), memoryAt(run, 8*i))
		}
		if p.passes == 1 {
			p.writeBody(w)
		} else {
			w.set(halvesLeft, 2*circuit.VectorBytes)
			w.repeat(halvesLeft, circuit.VectorBytes, func() {
				p.writeBody(w)
				w.add(workspace, p.registerBytes())
				for _, i := range p.pointers {
					w.add(pointerRegister(i), p.registerBytes())
				}
			})
			w.add(workspace, -circuit.VectorBytes)
		}
		w.add(run, runBytes)
	})
	w.ret()
}

// After a miss in its cache of decoded instructions, a Zen processor uses the slower decoders
// up to the next jump. Without jumps, a whole visit runs at two thirds of the speed.
const jumpEvery = 64

// writeBody spreads the prefetches evenly among the instructions.
func (p *Program) writeBody(w writer) {
	prefetches := p.prefetching(w)
	for i, in := range p.body {
		w.vector(in)
		if i%jumpEvery == jumpEvery-1 {
			w.jumpToNext()
		}
		for _, prefetch := range prefetches[len(prefetches)*i/len(p.body) : len(prefetches)*(i+1)/len(p.body)] {
			prefetch()
		}
	}
}

// prefetching returns the steps that fetch the following run's vectors, and some from main memory.
// With AVX2 each pass over the run takes half of them.
func (p *Program) prefetching(w writer) (steps []func()) {
	if p.prefetches == 0 {
		return nil
	}
	for _, i := range p.pointers {
		steps = append(steps, func() {
			w.load(address, memoryAt(frame, aheadOffset+8*i))
			if w.addFrom(address, memoryAt(run, runBytes+8*i)); p.passes > 1 {
				w.addFrom(address, operand{register: int(halvesLeft)})
			}
		})
		for _, slot := range p.slots[i] {
			if p.passes == 1 {
				steps = append(steps, func() { w.prefetch(memoryAt(address, slot*circuit.VectorBytes), true) })
			} else if slot%2 == 0 {
				steps = append(steps, func() { w.prefetch(memoryAt(address, (slot-1)*circuit.VectorBytes), true) })
			}
		}
	}
	far := p.prefetches * circuit.VectorBytes / p.passes
	steps = append(steps, func() {
		w.load(address, memoryAt(frame, prefetchOffset))
		w.add(address, far)
		w.save(address, memoryAt(frame, prefetchOffset))
	})
	for offset := -far; offset < 0; offset += circuit.VectorBytes {
		steps = append(steps, func() { w.prefetch(memoryAt(address, offset), false) })
	}
	return steps
}
