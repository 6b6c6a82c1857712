package npy

import (
	"fmt"
	"math"

	"github.com/lotka-sim/lotka/internal/core/bytewise"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/usage"
)

const blockBytes = 1 << 18

// reader checks and converts the values of a file in C order.
type reader struct {
	file  *File
	array lattice.Array
	check func(layer int, value float64) error
	// passed marks the small whole numbers of each layer that check has let through.
	passed [][256]bool
	// Bytes below this limit pass in every layer, and need no conversion.
	plainBelow int
	// block holds the file's values from blockFirst to blockEnd.
	block                []byte
	blockFirst, blockEnd int
}

func newReader(file *File, array lattice.Array, check func(int, float64) error) *reader {
	r := &reader{file: file, array: array, check: check, passed: make([][256]bool, array.Layers)}
	if array.Element == lattice.Uint8 && file.number.size == 1 {
		r.plainBelow = 128
		if file.number.kind == 'b' {
			r.plainBelow = 2
		}
		for layer := range array.Layers {
			for value := range r.plainBelow {
				if check(layer, float64(value)) != nil {
					r.plainBelow = value
					break
				}
			}
		}
	}
	return r
}

// Read implements lattice.Source.
func (r *reader) Read(first int, dst []byte) error {
	size, sites := r.array.Element.Size(), r.array.Shape.Sites()
	for len(dst) > 0 {
		raw, err := r.from(first)
		if err != nil {
			return err
		}
		layer := first / sites % r.array.Layers
		count := min(len(dst)/size, r.blockEnd-first, sites-first%sites)
		if r.plainBelow > 0 && bytewise.AllBelow(raw[:count], r.plainBelow) {
			copy(dst, raw[:count])
		} else {
			for i := range count {
				if err := r.convert(dst, i, raw[i*r.file.number.size:], layer); err != nil {
					return r.refuse(first+i, err)
				}
			}
		}
		first, dst = first+count, dst[count*size:]
	}
	return nil
}

// from returns some of the file's bytes, beginning with its value number index.
func (r *reader) from(index int) ([]byte, error) {
	size := r.file.number.size
	if index < r.blockFirst || index >= r.blockEnd {
		if r.block == nil {
			r.block = make([]byte, min(blockBytes, r.array.Len()*size))
		}
		first := index - index%(len(r.block)/size)
		count := min(len(r.block)/size, r.array.Len()-first)
		r.blockFirst, r.blockEnd = first, first
		if err := readAt(r.file.data, r.block[:count*size], r.file.start+int64(first*size)); err != nil {
			return nil, fmt.Errorf("reading %s: %w", r.file.name, err)
		}
		r.blockEnd += count
	}
	return r.block[(index-r.blockFirst)*size:], nil
}

// convert makes the value that raw begins with value i of dst.
func (r *reader) convert(dst []byte, i int, raw []byte, layer int) error {
	value := r.file.number.decode(raw)
	small := value >= 0 && value < 256 && value == float64(uint8(value))
	if !small || !r.passed[layer][uint8(value)] {
		if math.IsNaN(value) && r.file.number.size > 8 {
			return usage.Errorf("NaN, or a long double that is not an x86's: save finite values as float64")
		}
		if err := r.check(layer, value); err != nil {
			return err
		}
		if r.array.Element == lattice.Float32 && math.Abs(value) > math.MaxFloat32 {
			return usage.Errorf("%v does not fit in 32 bits: use --precision 64", value)
		}
		if small {
			r.passed[layer][uint8(value)] = true
		}
	}
	r.array.Element.Put(dst, i, value)
	return nil
}

// refuse names a value by the index that NumPy gives it.
func (r *reader) refuse(index int, cause error) error {
	place := make([]int, len(r.file.axes))
	for axis := len(place) - 1; axis >= 0; axis-- {
		place[axis], index = index%r.file.axes[axis], index/r.file.axes[axis]
	}
	return usage.Errorf("%s, at [%s]: %w", r.file.name, list(place), cause)
}
