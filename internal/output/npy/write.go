// Package npy reads and writes lattice states as NumPy's .npy files, piece by piece.
package npy

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

const magic = "\x93NUMPY"

// Write writes an array indexed [z][y][x], with a leading axis if it has more than one layer, and before that one for an ensemble's replicas.
func Write(w io.Writer, array lattice.Array, src lattice.Source) error {
	return write(w, Head(array), array, src)
}

// WriteInt8 writes one byte for each site, as a signed number.
func WriteInt8(w io.Writer, shape lattice.Shape, src lattice.Source) error {
	array := lattice.Array{Shape: shape, Element: lattice.Uint8, Layers: 1}
	return write(w, headOf(array, "|i1"), array, src)
}

func write(w io.Writer, head []byte, array lattice.Array, src lattice.Source) error {
	if _, err := w.Write(head); err != nil {
		return err
	}
	return array.Scan(src, func(_ int, piece []byte) error {
		_, err := w.Write(piece)
		return err
	})
}

// Head returns all of an array's file that comes before its values.
func Head(array lattice.Array) []byte {
	descr := map[lattice.Element]string{lattice.Uint8: "|u1", lattice.Uint32: "<u4", lattice.Float32: "<f4", lattice.Float64: "<f8"}
	return headOf(array, descr[array.Element])
}

func headOf(array lattice.Array, descr string) []byte {
	const before, alignment = len(magic) + 4, 64
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %s, }", descr, tuple(axesOf(array)))
	text += strings.Repeat(" ", alignment-1-(before+len(text))%alignment) + "\n"
	start := binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(text)))
	return append(start, text...)
}

// axesOf returns an array's shape in NumPy's order.
func axesOf(array lattice.Array) []int {
	axes := slices.Clone(array.Shape)
	if array.Layers > 1 {
		axes = append(axes, array.Layers)
	}
	if array.Replicas > 0 {
		axes = append(axes, array.Replicas)
	}
	slices.Reverse(axes)
	return axes
}

// tuple writes numbers as Python does.
func tuple(numbers []int) string {
	if len(numbers) == 1 {
		return fmt.Sprintf("(%d,)", numbers[0])
	}
	return "(" + list(numbers) + ")"
}

func list(numbers []int) string {
	texts := make([]string, len(numbers))
	for i, number := range numbers {
		texts[i] = strconv.Itoa(number)
	}
	return strings.Join(texts, ", ")
}
