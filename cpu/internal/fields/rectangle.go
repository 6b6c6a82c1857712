package fields

// This file has no imports, because the assembly's generator reads it for the fields' offsets.

// rectangle is a copy of rows of values, with lengths in bytes. It adds the values to seen.
type rectangle struct {
	dst, src           []byte
	dstPitch, srcPitch int
	width, rows        int
	// headMask picks the heads out of 8 bytes of values.
	headMask uint64
	seen     *extremes
}

// extremes describes some values by their heads: the highest 32 bits, without the sign. Of all the
// elements together, the greatest of largest is the greatest head, and the greatest of leastNegated
// is minus the least head but 0. The zero value describes no values.
type extremes struct{ largest, leastNegated [16]uint32 }

// headMask is rectangle.headMask for values of this many bytes.
func headMask(size int) uint64 {
	if size == 4 {
		return 0x7fffffff_7fffffff
	}
	return 0x7fffffff_00000000
}

// runSum is the float64 sum of some float32 values, and what tells whether it is exact.
type runSum struct {
	sum float64
	// largest is the bits of the largest magnitude, and least is one below those of the least but zero.
	largest, least uint32
}
