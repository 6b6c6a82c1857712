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
	f, from, to := foldsOf(width), 0, 0
	packed = packed[:(len(values)*width+7)/8]
	if width <= 4 {
		// The halves do not overlap on their way, so a multiplication moves the lower one up to the upper.
		m0, m1, m2, up := 1+uint64(1)<<f[0].shift, 1+uint64(1)<<f[1].shift, 1+uint64(1)<<f[2].shift, f[0].shift&63
		pairs, fours := (f[1].low|f[1].high)<<up, (f[2].low|f[2].high)<<(3*up)
		for ; from+8 <= len(values) && to+8 <= len(packed); from, to = from+8, to+width {
			word := binary.LittleEndian.Uint64(values[from : from+8 : from+8])
			binary.LittleEndian.PutUint64(packed[to:to+8:to+8], (word*m0&pairs*m1&fours*m2)>>(7*up&63))
		}
	}
	for ; from < len(values); from, to = from+8, to+width {
		store(packed[to:], f[2].join(f[1].join(f[0].join(load(values[from:])))))
	}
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
