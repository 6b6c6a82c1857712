package checkpoint

import (
	"errors"
	"io"
	"math/bits"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/bytewise"
	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// Body is an array as a file stores it: packed if it has States, and else as the data of a .npy file.
type Body struct {
	Array  lattice.Array
	States int
}

// Frame is a file whose body can be written in any order.
type Frame struct {
	Head []byte
	Body Body
	// Tail returns what follows the body, given the mark of all before it. It may be nil.
	Tail func(Mark) []byte
}

// width is the number of bits that store one value.
func (b Body) width() int {
	if b.States > 0 {
		return bits.Len(uint(b.States - 1))
	}
	return 8 * b.Array.Element.Size()
}

// Group is the fewest values that fill whole bytes.
func (b Body) Group() int { return 8 >> min(3, bits.TrailingZeros(uint(b.width()))) }

// BytesOf returns the length of the first count values.
func (b Body) BytesOf(count int) int64 { return (int64(count)*int64(b.width()) + 7) / 8 }

// Bytes returns the length of all values.
func (b Body) Bytes() int64 { return b.BytesOf(b.Array.Len()) }

// Encoder returns a function that gives the bytes of values that begin a group. They last until its next call.
func (b Body) Encoder() func(values []byte) ([]byte, error) {
	var packed []byte
	return func(values []byte) ([]byte, error) {
		if b.States == 0 {
			return values, nil
		}
		if !bytewise.AllBelow(values, b.States) {
			return nil, errors.New("the lattice holds a state number that the model does not have")
		}
		size := int(b.BytesOf(len(values)))
		packed = slices.Grow(packed[:0], size)[:size]
		bytewise.Pack(packed, values, b.width())
		return packed, nil
	}
}

// Source returns the values of a body that begins at an offset in a file.
func (b Body) Source(file io.ReaderAt, at int64) lattice.Source {
	return &decoder{Body: b, data: io.NewSectionReader(file, at, b.Bytes())}
}

type decoder struct {
	Body
	data           io.ReaderAt
	packed, values []byte
}

func (d *decoder) Read(first int, dst []byte) error {
	if d.States == 0 {
		return readAt(d.data, dst, d.BytesOf(first))
	}
	skip := first % 8
	count := skip + len(dst)
	size, padded := int(d.BytesOf(count)), (count+7)/8*8
	d.packed = slices.Grow(d.packed[:0], size)[:size]
	if err := readAt(d.data, d.packed, d.BytesOf(first-skip)); err != nil {
		return err
	}
	if padded == len(dst) {
		bytewise.Unpack(dst, d.packed, d.width())
	} else {
		d.values = slices.Grow(d.values[:0], padded)[:padded]
		bytewise.Unpack(d.values, d.packed, d.width())
		copy(dst, d.values[skip:])
	}
	if !bytewise.AllBelow(dst, d.States) {
		return errors.New("the checkpoint holds a state number that the model does not have")
	}
	return nil
}
