package x86

import (
	endian "encoding/binary"
	"math"
)

// machineCode encodes the program, to be entered with the frame's register set.
func (p *Program) machineCode() []byte {
	w := &byteWriter{avx512: p.avx512}
	p.write(w)
	return w.bytes
}

type byteWriter struct {
	bytes  []byte
	avx512 bool
	// doubles is true where floats have 64 bits.
	doubles bool
}

func (w *byteWriter) put(bytes ...byte) { w.bytes = append(w.bytes, bytes...) }

func (w *byteWriter) put32(n int) { w.bytes = endian.LittleEndian.AppendUint32(w.bytes, uint32(n)) }

// number returns the register that goes into the r/m field. Its bits 3 and 4 are a prefix's B and X.
func (o operand) number() byte {
	switch {
	case o.indexed:
		return byte(o.base) | byte(position)&8<<1
	case o.inMemory:
		return byte(o.base)
	default:
		return byte(o.register)
	}
}

// modRM writes the operands' byte and any displacement. A short one counts in units of scale.
// No base is SP or R12, so only an index needs a SIB byte.
func (w *byteWriter) modRM(register byte, last operand, scale int) {
	put := func(mode byte) {
		if last.indexed {
			w.put(mode|register&7<<3|4, byte(position)&7<<3|last.number()&7)
		} else {
			w.put(mode | register&7<<3 | last.number()&7)
		}
	}
	switch short := last.offset / scale; {
	case !last.inMemory:
		put(0xC0)
	case last.offset%scale == 0 && short >= math.MinInt8 && short <= math.MaxInt8:
		put(0x40)
		w.put(byte(short))
	default:
		put(0x80)
		w.put32(last.offset)
	}
}

func (w *byteWriter) vector(in instruction) {
	e, wide := in.op.encoding(), in.op == multiply && w.avx512
	if w.doubles {
		e, wide = in.op.forDoubles()
	}
	register, extra, last := byte(in.to), byte(in.first), in.last.number()
	if e.form == inPlace {
		register, extra = e.extension, byte(in.to)
	}
	// VEX and EVEX store the registers' high bits inverted.
	high := ^register&8<<4 | ^last&16<<2 | ^last&8<<2 | e.opcodeMap
	middle := ^extra&15<<3 | 4 | e.prefix
	scale, short := 1, high&0x80|middle
	if wide {
		middle |= 0x80
	}
	switch {
	case w.avx512:
		w.put(0x62, high|^register&16, middle, 0x40|^extra&16>>1)
		if scale = 64; in.op == broadcast {
			scale = 4
		}
	case last < 8 && e.opcodeMap == map0F:
		w.put(0xC5, short)
	default:
		w.put(0xC4, high, middle)
	}
	w.put(e.code)
	w.modRM(register, in.last, scale)
	if e.immediate {
		w.put(in.immediate)
	}
}

func (w *byteWriter) prefetch(line operand, first bool) {
	w.put(0x40|line.number()>>3, 0x0F, 0x18)
	w.modRM(map[bool]byte{true: 1, false: 2}[first], line, 1)
}

// quad writes an instruction on 64-bit general registers.
func (w *byteWriter) quad(code, register byte, last operand) {
	w.put(0x48|register&8>>1|last.number()>>3, code)
	w.modRM(register, last, 1)
}

func (w *byteWriter) load(to gpr, from operand)    { w.quad(0x8B, byte(to), from) }
func (w *byteWriter) addFrom(to gpr, from operand) { w.quad(0x03, byte(to), from) }
func (w *byteWriter) save(from gpr, to operand)    { w.quad(0x89, byte(from), to) }

func (w *byteWriter) set(to gpr, n int) {
	w.quad(0xC7, 0, operand{register: int(to)})
	w.put32(n)
}

func (w *byteWriter) add(to gpr, n int) {
	w.quad(0x81, 0, operand{register: int(to)})
	w.put32(n)
}

func (w *byteWriter) repeat(counter gpr, step int, body func()) {
	start := len(w.bytes)
	body()
	w.add(counter, -step)
	w.jumpBack(notEqual, start)
}

// The conditions of jumps and moves, for numbers with a sign.
const (
	notEqual    = 0x5
	less        = 0xC
	lessOrEqual = 0xE
	greater     = 0xF
)

func (w *byteWriter) jumpBack(condition byte, to int) {
	w.put(0x0F, 0x80|condition)
	w.put32(to - len(w.bytes) - 4)
}

func (w *byteWriter) compareWith(g gpr, other operand) { w.quad(0x3B, byte(g), other) }

func (w *byteWriter) loadIf(condition byte, to gpr, from operand) {
	w.put(0x48|byte(to)&8>>1|from.number()>>3, 0x0F, 0x40|condition)
	w.modRM(byte(to), from, 1)
}

func (w *byteWriter) loadTimes(to gpr, from operand, factor int8) {
	w.quad(0x6B, byte(to), from)
	w.put(byte(factor))
}

func (w *byteWriter) shiftRight(g gpr, bits int) {
	w.quad(0xC1, 5, operand{register: int(g)})
	w.put(byte(bits))
}

func (w *byteWriter) jumpToNext() { w.put(0xEB, 0) }

func (w *byteWriter) ret() { w.put(0xC5, 0xF8, 0x77, 0xC3) } // VZEROUPPER, RET
