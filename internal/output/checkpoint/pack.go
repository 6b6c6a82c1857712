package checkpoint

import (
	"encoding/binary"
	"slices"
)

// Eight sites are handled at a time, as the bytes of a word.
const everyByte = 0x0101010101010101

// pack returns values of width bits each, lowest bit first. It reuses the memory of buffer.
func pack(buffer, values []byte, width int) []byte {
	size := (len(values)*width + 7) / 8
	packed := slices.Grow(buffer[:0], size+8)[:size+8]
	pairs, fours, eight := lowBits(width)
	for from, to := 0, 0; from < len(values); from, to = from+8, to+width {
		word := load(values[from:])
		word = word&0x00ff00ff00ff00ff | word&0xff00ff00ff00ff00>>(8-width)&pairs
		word = word&0x0000ffff0000ffff | word&0xffff0000ffff0000>>(16-2*width)&fours
		word = word&0x00000000ffffffff | word&0xffffffff00000000>>(32-4*width)&eight
		binary.LittleEndian.PutUint64(packed[to:], word)
	}
	return packed[:size]
}

// unpack undoes pack. The length of values is a multiple of 8.
func unpack(values, packed []byte, width int) {
	pairs, fours, eight := lowBits(width)
	ones := uint64(1<<width-1) * everyByte
	for from, to := 0, 0; to < len(values); from, to = from+width, to+8 {
		word := load(packed[from:]) & eight
		word = word&fours&0x00000000ffffffff | word>>(4*width)<<32
		word = word&pairs&0x0000ffff0000ffff | word>>(2*width)<<16&pairs&0xffff0000ffff0000
		word = word&ones&0x00ff00ff00ff00ff | word>>width<<8&ones&0xff00ff00ff00ff00
		binary.LittleEndian.PutUint64(values[to:], word)
	}
}

// lowBits masks 2 values in every 16 bits, 4 in every 32, and 8 in the whole word.
func lowBits(width int) (pairs, fours, eight uint64) {
	return (1<<(2*width) - 1) * 0x0001000100010001, (1<<(4*width) - 1) * 0x0000000100000001, 1<<(8*width) - 1
}

// allBelow reports whether every value is less than a limit of at most 128.
func allBelow(values []byte, limit int) bool {
	var tops uint64
	for i := 0; i < len(values); i += 8 {
		word := load(values[i:])
		tops |= word | (word + uint64(128-limit)*everyByte)
	}
	return tops&(128*everyByte) == 0
}

// load reads a word, with zeros past the end of data.
func load(data []byte) uint64 {
	if len(data) >= 8 {
		return binary.LittleEndian.Uint64(data)
	}
	var word uint64
	for i, value := range data {
		word |= uint64(value) << (8 * i)
	}
	return word
}
