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
}

func (w *byteWriter) put(bytes ...byte) { w.bytes = append(w.bytes, bytes...) }

func (w *byteWriter) put32(n int) { w.bytes = endian.LittleEndian.AppendUint32(w.bytes, uint32(n)) }

// number returns the register that goes into the r/m field.
func (o operand) number() byte {
	if o.inMemory {
		return byte(o.base)
	}
	return byte(o.register)
}

// modRM writes the operands' byte and any displacement. A short one counts in units of scale.
// No base is SP or R12, so none needs a SIB byte.
func (w *byteWriter) modRM(register byte, last operand, scale int) {
	fields := register&7<<3 | last.number()&7
	switch short := last.offset / scale; {
	case !last.inMemory:
		w.put(0xC0 | fields)
	case last.offset%scale == 0 && short >= math.MinInt8 && short <= math.MaxInt8:
		w.put(0x40|fields, byte(short))
	default:
		w.put(0x80 | fields)
		w.put32(last.offset)
	}
}

func (w *byteWriter) vector(in instruction) {
	e := in.op.encoding()
	register, extra, last := byte(in.to), byte(in.first), in.last.number()
	if e.form == inPlace {
		register, extra = e.extension, byte(in.to)
	}
	// VEX and EVEX store the registers' high bits inverted.
	high := ^register&8<<4 | ^last&16<<2 | ^last&8<<2 | e.opcodeMap
	middle := ^extra&15<<3 | 4 | e.prefix
	scale := 1
	switch {
	case w.avx512:
		if in.op == multiply {
			middle |= 0x80
		}
		w.put(0x62, high|^register&16, middle, 0x40|^extra&16>>1)
		if scale = 64; in.op == broadcast {
			scale = 4
		}
	case last < 8 && e.opcodeMap == map0F:
		w.put(0xC5, high&0x80|middle)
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
	w.put(0x0F, 0x85) // JNZ
	w.put32(start - len(w.bytes) - 4)
}

func (w *byteWriter) jumpToNext() { w.put(0xEB, 0) }

func (w *byteWriter) ret() { w.put(0xC5, 0xF8, 0x77, 0xC3) } // VZEROUPPER, RET
