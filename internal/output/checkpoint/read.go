package checkpoint

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// ErrNewer marks a valid checkpoint that only a later release can read.
var ErrNewer = errors.New("a later release of lotka wrote it")

// Reader is a checkpoint whose checksum is right. It is the lattice.Source of its state.
type Reader struct {
	Header
	lattice.Source
	// StateAt is the offset of the state's body.
	StateAt           int64
	packedMap, hidden *io.SectionReader
}

// NewReader checks all size bytes of a checkpoint. Checksum, unless it is nil, finds that of the first
// so many in its place.
func NewReader(data io.ReaderAt, size int64, checksum func(bytes int64) (uint32, error)) (*Reader, error) {
	preamble, trailer, err := readEnds(data, size)
	if err != nil {
		return nil, err
	}
	var sum Mark
	if checksum == nil {
		sum, err = MarkOf(data, 0, size-crc32.Size)
	} else {
		sum.Checksum, err = checksum(size - crc32.Size)
	}
	if err != nil {
		return nil, err
	}
	// Every version ends with this checksum, so a flipped bit is never taken for a later version.
	if sum.Checksum != binary.LittleEndian.Uint32(trailer[8:]) {
		return nil, errors.New("its checksum is wrong, so it is cut short or damaged")
	}
	if found := binary.LittleEndian.Uint32(preamble[len(magic):]); found < plainVersion || found > spacedVersion {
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
	mapAt := int64(preambleBytes) + headerBytes
	r.packedMap, r.StateAt = io.NewSectionReader(data, mapAt, r.MapBytes), mapAt+r.MapBytes
	hiddenAt := r.StateAt + r.Body().Bytes()
	hiddenBytes := size - trailerBytes - hiddenAt
	if hiddenBytes < 0 || uint64(hiddenBytes) != binary.LittleEndian.Uint64(trailer) {
		return nil, fmt.Errorf("its %d bytes do not hold the lattice of size %v that its header claims", size, r.Size)
	}
	r.Source, r.hidden = r.Body().Source(data, r.StateAt), io.NewSectionReader(data, hiddenAt, hiddenBytes)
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

// Begin puts an engine that has been given the checkpoint's array at its step, with its hidden state.
func (r *Reader) Begin(engine lattice.Engine, seed uint64) error {
	if err := engine.Begin(seed, r.Step); err != nil {
		return err
	}
	return r.LoadHidden(engine)
}

// ReadMap returns the landscape that the checkpoint carries.
func (r *Reader) ReadMap() (*landscape.Map, error) {
	return landscape.Unpack(io.NewSectionReader(r.packedMap, 0, r.MapBytes), min(r.Size.Sites(), landscape.MaxMapSites))
}

// LoadHidden gives an engine that has begun what the array leaves out.
func (r *Reader) LoadHidden(engine lattice.Engine) error {
	if r.hidden.Size() == 0 {
		return nil
	}
	hidden, ok := engine.(lattice.HiddenState)
	if !ok {
		return errors.New("the checkpoint holds more state than this back end keeps: use the one that wrote it")
	}
	return hidden.LoadHidden(bufio.NewReader(io.NewSectionReader(r.hidden, 0, r.hidden.Size())))
}
