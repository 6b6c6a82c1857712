package checkpoint

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/core/bytewise"
)

// pack returns values of width bits each, lowest bit first. It reuses the memory of buffer.
func pack(buffer, values []byte, width int) []byte {
	size := (len(values)*width + 7) / 8
	packed := slices.Grow(buffer[:0], size)[:size]
	bytewise.Pack(packed, values, width)
	return packed
}

// unpack undoes pack.
func unpack(values, packed []byte, width int) { bytewise.Unpack(values, packed, width) }

// allBelow reports whether every value is less than a limit of at most 128.
func allBelow(values []byte, limit int) bool { return bytewise.AllBelow(values, limit) }
