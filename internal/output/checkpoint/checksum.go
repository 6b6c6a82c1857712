package checkpoint

import (
	"hash/crc32"
	"io"
)

// Mark identifies the beginning of a file that only grows.
type Mark struct {
	Bytes    int64  `json:"bytes"`
	Checksum uint32 `json:"crc32c"`
}

// Write moves the mark past more bytes.
func (m *Mark) Write(data []byte) (int, error) {
	m.Bytes += int64(len(data))
	m.Checksum = crc32.Update(m.Checksum, crc32.MakeTable(crc32.Castagnoli), data)
	return len(data), nil
}

// MarkOf returns the mark of so many bytes from an offset on, in memory that does not grow with them.
func MarkOf(data io.ReaderAt, at, bytes int64) (mark Mark, err error) {
	_, err = io.CopyBuffer(&mark, io.NewSectionReader(data, at, bytes), make([]byte, max(1, min(bytes, 1<<20))))
	if err == nil && mark.Bytes < bytes {
		err = io.ErrUnexpectedEOF
	}
	return mark, err
}

// Term returns what the marked bytes add to the checksum of a file in which so many more follow them.
// The checksum is the exclusive or of the terms of all parts, in any order.
//
// A CRC is the remainder of a polynomial over GF(2), and each byte that follows multiplies it by x⁸.
func (m Mark) Term(following int64) uint32 {
	const x8 = 1 << (31 - 8)
	term := m.Checksum
	for power := uint32(x8); following > 0; following, power = following/2, multiply(power, power) {
		if following%2 == 1 {
			term = multiply(term, power)
		}
	}
	return term
}

// multiply works modulo Castagnoli's polynomial. The highest bit is the coefficient of x⁰.
func multiply(a, b uint32) (product uint32) {
	for ; a != 0; a <<= 1 {
		product ^= b & -(a >> 31)
		b = b>>1 ^ crc32.Castagnoli&-(b&1)
	}
	return product
}
