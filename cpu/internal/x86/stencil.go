package x86

import (
	endian "encoding/binary"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/lotka-sim/lotka/internal/core/memory"
	"github.com/lotka-sim/lotka/internal/core/simd"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
	"github.com/lotka-sim/lotka/internal/scheme/rhs"
)

// ColumnBytes is the room for one number in Rows.Table: 16 values, one for each kind. A number that does not go by kind
// has the same value in all 16.
const ColumnBytes = 16 * 8

// Pass is what a stencil's kernel stores. The names are those of stencil.Scheme.
type Pass uint8

// The passes.
const (
	// Stage stores base plus the change at the centre.
	Stage Pass = iota
	// Combine does so too, and turns partial from y1 into b.
	Combine
	// Average stores the mean around the centre.
	Average
)

// Stencil is all that stays the same from one call of a kernel to the next. Lengths are in bytes.
type Stencil struct {
	Program *rhs.Program
	Pass    Pass
	// Size is that of a value. The last of the Dim axes runs from below to above, unless it is x.
	Size, Dim int
	// Pitch leads to the next row of the scratch, and FieldPitch to the next field or map.
	Pitch, FieldPitch int
	// Averaged is the number that a mean divides by.
	Averaged int
	// Kinds is the number of those that tags can name, or 0 without tags.
	Kinds int
	// NonTemporal stores past the cache. The results must then be whole cache lines.
	NonTemporal bool
	// Prefetches is the number of fields of which rows are prefetched.
	Prefetches int
}

// Rows is what one call of a kernel works on: some rows of one plane, in all fields. All offsets and lengths are in bytes.
type Rows struct {
	Scratch []byte
	// These are offsets in Scratch, of the first field's or the first map's first value.
	Centre, Below, Above, Base, Partial, Maps int
	// Rows are Width long. The last one ends Span after the first one's start, and may be shorter. Rows without gaps
	// may be given as one. A vector kernel covers a ragged end by going back, so it needs rows of at least a vector, and
	// whole vectors if it overwrites what it reads.
	Width, Span int
	// Tags holds a stencil.Tag for each value from the centre on, and Table a column for each number of the program.
	Tags, Table []byte

	Out                     []byte
	OutPitch, OutFieldPitch int
	// Prefetch is the address of rows to fetch into the cache meanwhile. It is never read, so it need not be valid.
	Prefetch                          uintptr
	PrefetchPitch, PrefetchFieldPitch int

	workspace *byte
	rowStart  int
}

// The roles of the general registers in a stencil's kernel, beside frame, workspace, address and position.
const (
	centreRows, belowRows, aboveRows, baseRows, partialRows, mapRows gpr = 0, 2, 3, 8, 9, 13
	table, outRows, prefetchRows, lastPosition                       gpr = 1, 10, 11, 14
)

// StencilKernel is a stencil in executable memory.
type StencilKernel struct {
	address  uintptr
	literals []uint64
	spills   int
	// Free releases the code, which must not be called afterwards.
	Free func() error
}

// Load compiles the stencil for simd.AVX2 or simd.AVX512.
func (s Stencil) Load(set simd.Set) (_ *StencilKernel, err error) {
	const scratchRegisters = 7
	avx512 := set == simd.AVX512
	// As many numbers stay in registers as leave room for the rest.
	for pins := registerCount(avx512) - scratchRegisters; ; pins -= 2 {
		l := lowerStencil(s, avx512)
		numbers := l.mostUsed(max(pins-len(l.carried), 0))
		pinned := slices.Concat(numbers, l.carried)
		homes := slices.Clone(l.homes)
		body, spills := allocate(&l.code, registerCount(avx512), pinned)
		if spills > 0 && len(numbers) > 0 {
			continue
		}
		w := &byteWriter{avx512: avx512, doubles: s.Size == 8}
		var loads []instruction
		for i, v := range pinned {
			loads = append(loads, instruction{op: move, to: registerCount(avx512) - len(pinned) + i, last: homes[v]})
		}
		w.loadPointers()
		s.writeBody(w, loads[:len(numbers)])
		s.writeLoops(w, l.stride, loads[len(numbers):], body)
		k := &StencilKernel{literals: l.literals, spills: spills}
		k.address, k.Free, err = load(w.bytes)
		return k, err
	}
}

// Bind returns the kernel for one goroutine.
func (k *StencilKernel) Bind() func(*Rows) {
	workspace := memory.Padded((len(k.literals) + k.spills + 1) * circuit.VectorBytes)
	for i := range len(k.literals) * circuit.VectorBytes / 8 {
		endian.LittleEndian.PutUint64(workspace[8*i:], k.literals[8*i/circuit.VectorBytes])
	}
	return func(r *Rows) {
		r.workspace = &workspace[0]
		enter(k.address, unsafe.Pointer(r))
	}
}

func member(offset uintptr) operand { return memoryAt(frame, int(offset)) }

func general(g gpr) operand { return operand{register: int(g)} }

// present returns the vector at the present position of some rows, so many bytes further on.
func present(rows gpr, bytes int) operand {
	return operand{inMemory: true, base: rows, offset: bytes, indexed: true}
}

func (w *byteWriter) loadPointers() {
	var r Rows
	for _, plane := range []struct {
		rows   gpr
		offset uintptr
	}{
		{centreRows, unsafe.Offsetof(r.Centre)}, {belowRows, unsafe.Offsetof(r.Below)}, {aboveRows, unsafe.Offsetof(r.Above)},
		{baseRows, unsafe.Offsetof(r.Base)}, {partialRows, unsafe.Offsetof(r.Partial)}, {mapRows, unsafe.Offsetof(r.Maps)},
	} {
		w.load(plane.rows, member(unsafe.Offsetof(r.Scratch)))
		w.addFrom(plane.rows, member(plane.offset))
	}
	w.load(table, member(unsafe.Offsetof(r.Table)))
	w.load(outRows, member(unsafe.Offsetof(r.Out)))
	w.load(prefetchRows, member(unsafe.Offsetof(r.Prefetch)))
	w.load(workspace, member(unsafe.Offsetof(r.workspace)))
}

// writeLoops takes a body, which does stride bytes, over all the rows. Entry comes before each run of turns.
func (s Stencil) writeLoops(w *byteWriter, stride int, entry, body []instruction) {
	var r Rows
	span, rowStart := member(unsafe.Offsetof(r.Span)), member(unsafe.Offsetof(r.rowStart))
	prefetch := func(bytes int) {
		for field := range s.Prefetches {
			w.prefetch(present(w.fieldOf(prefetchRows, unsafe.Offsetof(r.PrefetchFieldPitch), field), bytes), true)
		}
	}
	w.set(position, 0)
	row := len(w.bytes)
	w.save(position, rowStart)
	w.load(lastPosition, general(position))
	w.addFrom(lastPosition, member(unsafe.Offsetof(r.Width)))
	w.compareWith(lastPosition, span)
	w.loadIf(greater, lastPosition, span)
	w.add(lastPosition, -stride)

	enter := len(w.bytes)
	s.writeBody(w, entry)
	next := len(w.bytes)
	s.writeBody(w, body)
	prefetch(0)
	w.add(position, stride)
	w.compareWith(position, general(lastPosition))
	w.jumpBack(lessOrEqual, next)

	// Go back over a ragged end.
	w.add(position, -stride)
	w.compareWith(position, general(lastPosition))
	w.load(position, general(lastPosition))
	w.jumpBack(notEqual, enter)
	prefetch(stride) // A row with its halo touches one more line.

	w.addFrom(outRows, member(unsafe.Offsetof(r.OutPitch)))
	w.add(outRows, -s.Pitch)
	w.addFrom(prefetchRows, member(unsafe.Offsetof(r.PrefetchPitch)))
	w.add(prefetchRows, -s.Pitch)
	w.load(position, rowStart)
	w.add(position, s.Pitch)
	w.add(lastPosition, stride)
	w.compareWith(lastPosition, span)
	w.jumpBack(less, row)
	w.ret()
}

// fieldOf returns a register that points to one field of some rows, given the member of Rows that leads to the next.
func (w *byteWriter) fieldOf(rows gpr, pitch uintptr, field int) gpr {
	if field == 0 {
		return rows
	}
	w.loadTimes(address, member(pitch), int8(field))
	w.addFrom(address, general(rows))
	return address
}

// writeBody adds what the vector instructions need of the general registers.
func (s Stencil) writeBody(w *byteWriter, body []instruction) {
	var r Rows
	for _, in := range body {
		switch {
		case in.op.isStore() && in.last.base == outRows:
			in.last = present(w.fieldOf(outRows, unsafe.Offsetof(r.OutFieldPitch), in.last.register), in.last.offset)
		case in.op == widen:
			w.load(address, general(position))
			w.shiftRight(address, bits.TrailingZeros(uint(s.Size)))
			w.addFrom(address, member(unsafe.Offsetof(r.Tags)))
		case in.op == compare && w.avx512:
			const mask = 1
			w.vector(instruction{op: compare, to: mask, first: in.first, last: in.last, immediate: in.immediate})
			in = instruction{op: fromMask, to: in.to, last: operand{register: mask}}
		}
		w.vector(in)
	}
}
