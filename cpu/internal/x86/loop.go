package x86

import (
	"unsafe"

	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// writer puts down instructions, as text or as bytes.
type writer interface {
	vector(instruction)
	prefetch(operand)
	// load, addFrom and save reach a field of the frame.
	load(to gpr, offset int)
	addFrom(to gpr, offset int)
	save(from gpr, offset int)
	set(to gpr, n int8)
	add(to gpr, n int8)
	// addToField adds to a 32-bit field of the frame.
	addToField(offset int, n int8)
	// repeat writes body, and runs it until counter has been counted down to zero.
	repeat(counter gpr, body func())
	// onLastRun writes body, and skips it unless one run is left.
	onLastRun(body func())
	ret()
}

// write puts the body into the loop that a circuit.Frame describes. The frame's register is set.
func (p *Program) write(w writer) {
	var f circuit.Frame
	w.load(workspace, int(unsafe.Offsetof(f.Workspace)))
	w.load(runsLeft, int(unsafe.Offsetof(f.Count)))
	w.load(prefetchAddress, int(unsafe.Offsetof(f.Prefetch)))
	for i := range p.pointers {
		w.load(pointerRegister(i), int(unsafe.Offsetof(f.Pointers))+8*i)
	}
	body := func() {
		lines := p.prefetches * p.registerBytes() / circuit.VectorBytes
		for i, in := range p.body {
			w.vector(in)
			for range lines*(i+1)/len(p.body) - lines*i/len(p.body) {
				w.prefetch(memoryAt(prefetchAddress, 0))
				w.add(prefetchAddress, circuit.VectorBytes)
			}
		}
	}
	movePointers := func(bytes int) {
		w.add(workspace, int8(bytes))
		for i := range p.pointers {
			w.add(pointerRegister(i), int8(bytes))
		}
	}
	w.repeat(runsLeft, func() {
		if p.Draws > 0 {
			w.addToField(counterOffset, circuit.VectorWords)
			w.onLastRun(func() {
				for half := 0; half < 16; half += 8 {
					w.load(halvesLeft, nextOffset+half)
					w.save(halvesLeft, counterOffset+half)
				}
			})
		}
		if p.avx512 {
			body()
		} else {
			w.set(halvesLeft, 2)
			w.repeat(halvesLeft, func() {
				body()
				movePointers(p.registerBytes())
			})
			movePointers(-circuit.VectorBytes)
		}
		for i := range p.pointers {
			w.addFrom(pointerRegister(i), int(unsafe.Offsetof(f.Strides))+8*i)
		}
	})
	w.save(prefetchAddress, int(unsafe.Offsetof(f.Prefetch)))
	w.ret()
}
