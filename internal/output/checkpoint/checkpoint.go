// Package checkpoint reads and writes the file that a run resumes from. Its layout, which
// docs/files.md describes, depends on no back end, and every later release must read it.
package checkpoint

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math/bits"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

const (
	magic   = "LOTKACKP"
	version = 1
	// The preamble is the magic, the version and the header's length.
	preambleBytes = len(magic) + 4 + 4
	// The trailer is the hidden state's length and the checksum.
	trailerBytes   = 8 + crc32.Size
	maxHeaderBytes = 16 << 20
)

// Header says what a checkpoint holds.
type Header struct {
	Size    lattice.Shape   `json:"size"`
	Element lattice.Element `json:"element"`
	Layers  int             `json:"layers"`
	// States is a site model's number of states, and 0 for other models.
	States int   `json:"states"`
	Step   int64 `json:"step"`
	// Series marks the end of the rows up to Step.
	Series Mark `json:"series"`
	// Run holds the settings, as run.json does.
	Run json.RawMessage `json:"run"`
}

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

// Array describes the state.
func (h Header) Array() lattice.Array {
	return lattice.Array{Shape: h.Size, Element: h.Element, Layers: h.Layers}
}

// width is the number of bits that store one value.
func (h Header) width() int {
	if h.States > 0 {
		return bits.Len(uint(h.States - 1))
	}
	return 8 * h.Element.Size()
}

func (h Header) stateBytes() int64 { return (int64(h.Array().Len())*int64(h.width()) + 7) / 8 }

func (h Header) check() error {
	elements := []lattice.Element{lattice.Uint8, lattice.Uint32, lattice.Float32, lattice.Float64}
	packable := h.Element == lattice.Uint8 && h.States >= 2 && h.States <= 128
	if h.Size.Check() != nil || !slices.Contains(elements, h.Element) || h.Layers < 1 || h.Layers > 2 ||
		h.States != 0 && !packable || h.Step < 0 || h.Series.Bytes < 0 {
		return errors.New("its header describes no possible state")
	}
	return nil
}

// Write streams a checkpoint. It reads state once, in rising order. Hidden may be nil.
func Write(w io.Writer, header Header, state lattice.Source, hidden func(io.Writer) error) error {
	if err := header.check(); err != nil {
		return err
	}
	text, err := json.Marshal(header)
	if err != nil {
		return err
	}
	if len(text) > maxHeaderBytes {
		return fmt.Errorf("its header of %d bytes is past the limit of %d", len(text), maxHeaderBytes)
	}
	var written Mark
	buffered := bufio.NewWriter(w)
	out := io.MultiWriter(buffered, &written)

	preamble := binary.LittleEndian.AppendUint32([]byte(magic), version)
	preamble = binary.LittleEndian.AppendUint32(preamble, uint32(len(text)))
	if _, err := out.Write(append(preamble, text...)); err != nil {
		return err
	}
	if err := writeState(out, header, state); err != nil {
		return err
	}
	stateEnd := written.Bytes
	if hidden != nil {
		if err := hidden(out); err != nil {
			return err
		}
	}
	if err := binary.Write(out, binary.LittleEndian, written.Bytes-stateEnd); err != nil {
		return err
	}
	if err := binary.Write(buffered, binary.LittleEndian, written.Checksum); err != nil {
		return err
	}
	return buffered.Flush()
}

func writeState(w io.Writer, header Header, state lattice.Source) error {
	var packed []byte
	// Every piece but the last is a multiple of 8 sites long, and so ends on a whole byte.
	return header.Array().Scan(state, func(_ int, piece []byte) error {
		if header.States > 0 {
			if !allBelow(piece, header.States) {
				return errors.New("the lattice holds a state number that the model does not have")
			}
			packed = pack(packed, piece, header.width())
			piece = packed
		}
		_, err := w.Write(piece)
		return err
	})
}
