package lattice

import (
	"encoding/binary"
	"math"
)

// Element is the type of an array's values, by its NumPy name. Values are little-endian.
type Element string

// The elements of site models, particle counts and fields.
const (
	Uint8   Element = "uint8"
	Uint32  Element = "uint32"
	Float32 Element = "float32"
	Float64 Element = "float64"
)

// Size returns the bytes of one value.
func (e Element) Size() int {
	switch e {
	case Uint8:
		return 1
	case Float64:
		return 8
	default:
		return 4
	}
}

// Get returns value i of data.
func (e Element) Get(data []byte, i int) float64 {
	switch e {
	case Uint8:
		return float64(data[i])
	case Uint32:
		return float64(binary.LittleEndian.Uint32(data[4*i:]))
	case Float32:
		return float64(math.Float32frombits(binary.LittleEndian.Uint32(data[4*i:])))
	default:
		return math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
	}
}

// Put sets value i of data.
func (e Element) Put(data []byte, i int, value float64) {
	switch e {
	case Uint8:
		data[i] = uint8(value)
	case Uint32:
		binary.LittleEndian.PutUint32(data[4*i:], uint32(value))
	case Float32:
		binary.LittleEndian.PutUint32(data[4*i:], math.Float32bits(float32(value)))
	default:
		binary.LittleEndian.PutUint64(data[8*i:], math.Float64bits(value))
	}
}

// Array describes a state as users see it, indexed [replica][layer][z][y][x], whatever an engine keeps in memory.
type Array struct {
	Shape   Shape
	Element Element
	// Layers is 1 for site models, 2 (prey, then predators) for particle counts, and else the number of fields.
	Layers int
	// Replicas, if not zero, is the length of an ensemble's leading axis.
	Replicas int
}

// One describes the state of one replica.
func (a Array) One() Array {
	a.Replicas = 0
	return a
}

// Len returns the number of values.
func (a Array) Len() int { return max(a.Replicas, 1) * a.Layers * a.Shape.Sites() }

// Bytes returns the size of the whole array.
func (a Array) Bytes() int { return a.Len() * a.Element.Size() }

// Source yields an array piece by piece, so that nobody needs a second copy of a lattice.
type Source interface {
	// Read fills dst with the values from index first on. Reading in rising order is fastest.
	Read(first int, dst []byte) error
}

// Sink takes an array piece by piece.
type Sink interface {
	// Write sets the values from index first on. The caller has checked that they are valid.
	Write(first int, src []byte) error
}

// pieceValues is large enough to hide the cost of a call, and small beside a large lattice. Values of one
// byte go by so fast that threads need more of them to share.
func (a Array) pieceValues() int {
	const least, mostBytes, pieces = 1 << 20, 4 << 20, 16
	return least * max(1, min(a.Len()/pieces, mostBytes/a.Element.Size())/least)
}

// Scan reads all of src in order and hands each piece to use, which must not keep it.
func (a Array) Scan(src Source, use func(first int, piece []byte) error) error {
	size, total, pieceValues := a.Element.Size(), a.Len(), a.pieceValues()
	buffer := make([]byte, min(total, pieceValues)*size)
	for first := 0; first < total; first += pieceValues {
		piece := buffer[:min(total-first, pieceValues)*size]
		if err := src.Read(first, piece); err != nil {
			return err
		}
		if err := use(first, piece); err != nil {
			return err
		}
	}
	return nil
}

// Copy streams all of src into dst.
func (a Array) Copy(dst Sink, src Source) error { return a.Scan(src, dst.Write) }

// Dense is an array held whole in memory.
type Dense struct {
	Array
	Data []byte
}

// NewDense returns an array of zeros.
func NewDense(a Array) *Dense { return &Dense{a, make([]byte, a.Bytes())} }

// ReadAll returns a copy of src.
func (a Array) ReadAll(src Source) (*Dense, error) {
	dense := NewDense(a)
	return dense, src.Read(0, dense.Data)
}

// Read implements Source.
func (d *Dense) Read(first int, dst []byte) error {
	copy(dst, d.Data[first*d.Element.Size():])
	return nil
}

// Write implements Sink.
func (d *Dense) Write(first int, src []byte) error {
	copy(d.Data[first*d.Element.Size():], src)
	return nil
}
