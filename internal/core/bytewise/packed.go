package bytewise

import "encoding/binary"

// Pack stores values in width bits each, lowest bit first, and fills the last byte with zeros. The
// values must fit, and width is from 1 to 7.
func Pack(packed, values []byte, width int) {
	done := packVector(packed, values, width)
	packPlain(packed[done/8*width:], values[done:], width)
}

// Unpack undoes Pack.
func Unpack(values, packed []byte, width int) {
	done := unpackVector(values, packed, width)
	unpackPlain(values[done:], packed[done/8*width:], width)
}

// AllBelow reports whether every value is less than a limit of at most 128.
func AllBelow(values []byte, limit int) bool {
	highest, done := highestVector(values)
	return int(highest) < limit && allBelowPlain(values[done:], limit)
}

// fold is a step of packing: in every field of a word, the upper half's bits move down to join the lower half's.
type fold struct{ low, high, shift uint64 }

// foldsOf returns the steps for fields of 16, 32 and 64 bits. High marks the upper half's bits before they move.
func foldsOf(width int) (folds [3]fold) {
	for i, everyField := range [3]uint64{0x0001000100010001, 0x0000000100000001, 1} {
		low := (1<<(width<<i) - 1) * everyField
		folds[i] = fold{low, low << (8 << i), uint64(8-width) << i}
	}
	return folds
}

func (f *fold) join(word uint64) uint64  { return word&f.low | word&f.high>>(f.shift&63) }
func (f *fold) split(word uint64) uint64 { return word&f.low | word<<(f.shift&63)&f.high }

func packPlain(packed, values []byte, width int) {
	packed = packed[:(len(values)*width+7)/8]
	f, from := foldsOf(width), packNarrow(packed, values, width)
	for to := from / 8 * width; from < len(values); from, to = from+8, to+width {
		store(packed[to:], f[2].join(f[1].join(f[0].join(load(values[from:])))))
	}
}

// packNarrow packs most values of the widths that models have, with constant shifts, and returns how many.
func packNarrow(packed, values []byte, width int) (done int) {
	for to := 0; width <= 3 && done+16 <= len(values) && to+8 <= len(packed); done, to = done+16, to+2*width {
		pair := (*[16]byte)(values[done : done+16 : done+16])
		a, b := binary.LittleEndian.Uint64(pair[:8]), binary.LittleEndian.Uint64(pair[8:])
		switch width {
		case 1:
			// The product has a copy of each byte's bit in its top byte.
			a = a*0x0102040810204080>>56 | b*0x0102040810204080>>56<<8
		case 2:
			a = joinEight(a, 2) | joinEight(b, 2)<<16
		default:
			a = joinEight(a, 3) | joinEight(b, 3)<<24
		}
		binary.LittleEndian.PutUint64(packed[to:to+8:to+8], a)
	}
	return done
}

// joinEight is the three folds for a width of at most 4, where both halves fit into the lower.
func joinEight(word uint64, width uint) uint64 {
	word = (word | word>>(8-width)) & 0x00ff00ff00ff00ff
	word = (word | word>>(16-2*width)) & 0x0000ffff0000ffff
	return uint64(uint32(word | word>>(32-4*width)))
}

func unpackPlain(values, packed []byte, width int) {
	f, from, to := foldsOf(width), 0, 0
	for ; from+8 <= len(packed) && to+8 <= len(values); from, to = from+width, to+8 {
		word := binary.LittleEndian.Uint64(packed[from : from+8 : from+8])
		binary.LittleEndian.PutUint64(values[to:to+8:to+8], f[0].split(f[1].split(f[2].split(word))))
	}
	for ; to < len(values); from, to = from+width, to+8 {
		store(values[to:], f[0].split(f[1].split(f[2].split(load(packed[from:])))))
	}
}

func allBelowPlain(values []byte, limit int) bool {
	var tops uint64
	rest := uint64(128-limit) * everyByte
	for ; len(values) >= 16; values = values[16:] {
		a, b := binary.LittleEndian.Uint64(values), binary.LittleEndian.Uint64(values[8:])
		tops |= a | (a + rest) | b | (b + rest)
	}
	for _, value := range values {
		tops |= uint64(value) | (uint64(value) + rest)
	}
	return tops&(128*everyByte) == 0
}

// load reads a word, with zeros past the end of data.
func load(data []byte) uint64 {
	var word [8]byte
	copy(word[:], data)
	return binary.LittleEndian.Uint64(word[:])
}

// store writes as much of a word as data has room for.
func store(data []byte, word uint64) {
	var bytes [8]byte
	binary.LittleEndian.PutUint64(bytes[:], word)
	copy(data, bytes[:])
}
