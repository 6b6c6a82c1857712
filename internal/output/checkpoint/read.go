package checkpoint

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// ErrNewer marks a valid checkpoint that only a later release can read.
var ErrNewer = errors.New("a later release of lotka wrote it")

// Reader is a checkpoint whose checksum is right. It is the lattice.Source of its state.
type Reader struct {
	Header
	state, hidden  *io.SectionReader
	packed, values []byte
}

// NewReader checks all size bytes of a checkpoint, in memory that does not grow with them.
func NewReader(data io.ReaderAt, size int64) (*Reader, error) {
	preamble, trailer, err := readEnds(data, size)
	if err != nil {
		return nil, err
	}
	var sum Mark
	if _, err := io.CopyBuffer(&sum, io.NewSectionReader(data, 0, size-crc32.Size), make([]byte, min(size, 1<<20))); err != nil {
		return nil, err
	}
	// Every version ends with this checksum, so a flipped bit is never taken for a later version.
	if sum.Checksum != binary.LittleEndian.Uint32(trailer[8:]) {
		return nil, errors.New("its checksum is wrong, so it is cut short or damaged")
	}
	if found := binary.LittleEndian.Uint32(preamble[len(magic):]); found != version {
		return nil, fmt.Errorf("%w, in format %d", ErrNewer, found)
	}

	headerBytes := int64(binary.LittleEndian.Uint32(preamble[len(magic)+4:]))
	r := &Reader{}
	text := io.NewSectionReader(data, int64(preambleBytes), min(headerBytes, maxHeaderBytes))
	if err := json.NewDecoder(text).Decode(&r.Header); err != nil {
		return nil, fmt.Errorf("its header cannot be read: %w", err)
	}
	if err := r.check(); err != nil {
		return nil, err
	}
	stateAt := int64(preambleBytes) + headerBytes
	hiddenAt := stateAt + r.stateBytes()
	hiddenBytes := size - trailerBytes - hiddenAt
	if hiddenBytes < 0 || uint64(hiddenBytes) != binary.LittleEndian.Uint64(trailer) {
		return nil, fmt.Errorf("its %d bytes do not hold the lattice of size %v that its header claims", size, r.Size)
	}
	r.state, r.hidden = io.NewSectionReader(data, stateAt, r.stateBytes()), io.NewSectionReader(data, hiddenAt, hiddenBytes)
	return r, nil
}

func readEnds(data io.ReaderAt, size int64) (preamble, trailer []byte, err error) {
	if size < int64(preambleBytes+trailerBytes) {
		return nil, nil, fmt.Errorf("it is cut short, to %d bytes", size)
	}
	if !HasMagic(data) {
		return nil, nil, errors.New("it does not begin as a checkpoint does")
	}
	preamble, trailer = make([]byte, preambleBytes), make([]byte, trailerBytes)
	return preamble, trailer, errors.Join(readAt(data, preamble, 0), readAt(data, trailer, size-trailerBytes))
}

// HasMagic reports whether data begins as a checkpoint, valid or not.
func HasMagic(data io.ReaderAt) bool {
	found := make([]byte, len(magic))
	return readAt(data, found, 0) == nil && string(found) == magic
}

func readAt(data io.ReaderAt, dst []byte, offset int64) error {
	_, err := io.ReadFull(io.NewSectionReader(data, offset, int64(len(dst))), dst)
	return err
}

// Read implements lattice.Source.
func (r *Reader) Read(first int, dst []byte) error {
	if r.States == 0 {
		return readAt(r.state, dst, int64(first*r.Element.Size()))
	}
	skip, width := first%8, r.width()
	count := skip + len(dst)
	size, padded := (count*width+7)/8, (count+7)/8*8
	r.packed, r.values = slices.Grow(r.packed[:0], size)[:size], slices.Grow(r.values[:0], padded)[:padded]
	if err := readAt(r.state, r.packed, int64(first/8*width)); err != nil {
		return err
	}
	unpack(r.values, r.packed, width)
	if copy(dst, r.values[skip:]); !allBelow(dst, r.States) {
		return errors.New("the checkpoint holds a state number that the model does not have")
	}
	return nil
}

// Restore puts an engine of the same array at the checkpoint's state and step.
func (r *Reader) Restore(engine lattice.Engine, seed uint64) error {
	if err := r.Array().Copy(engine, r); err != nil {
		return err
	}
	if err := engine.Begin(seed, r.Step); err != nil || r.hidden.Size() == 0 {
		return err
	}
	hidden, ok := engine.(lattice.HiddenState)
	if !ok {
		return errors.New("the checkpoint holds more state than this back end keeps: use the one that wrote it")
	}
	return hidden.LoadHidden(bufio.NewReader(io.NewSectionReader(r.hidden, 0, r.hidden.Size())))
}
