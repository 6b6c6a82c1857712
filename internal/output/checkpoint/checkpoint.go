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
	"slices"

	"github.com/lotka-sim/lotka/internal/core/landscape"
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
)

const (
	magic = "LOTKACKP"
	// A run has the first version whose readers all know its settings, so that none goes on with another run.
	plainVersion, shapedVersion, spacedVersion = 1, 2, 3
	// The preamble is the magic, the version and the header's length.
	preambleBytes = len(magic) + 4 + 4
	// The trailer is the hidden state's length and the checksum.
	trailerBytes   = 8 + crc32.Size
	maxHeaderBytes = 32 << 20
)

// Never is the step of an extinction that has not happened.
const Never = -1

// Header says what a checkpoint holds.
type Header struct {
	Size    lattice.Shape   `json:"size"`
	Element lattice.Element `json:"element"`
	Layers  int             `json:"layers"`
	// States is a site model's number of states, and 0 for other models.
	States int   `json:"states"`
	Step   int64 `json:"step"`
	// Replicas is the length of an ensemble's leading axis. ExtinctAt holds for each the step of the first row in
	// which a population had died out, or Never.
	Replicas  int     `json:"replicas,omitempty"`
	ExtinctAt []int64 `json:"extinct_at,omitempty"`
	// Series marks the end of the rows up to Step.
	Series Mark `json:"series"`
	// Shaped marks a run with a landscape or closed edges. If that is a map, it follows the header in MapBytes.
	Shaped   bool           `json:"shaped,omitempty"`
	MapBytes int64          `json:"map_bytes,omitempty"`
	Map      *landscape.Map `json:"-"`
	// Spaced marks a built-in model with a spacing other than 1, which the readers of earlier versions would overlook.
	Spaced bool `json:"spaced,omitempty"`
	// Run holds the settings, as run.json does.
	Run json.RawMessage `json:"run"`
}

// Array describes the state.
func (h Header) Array() lattice.Array {
	return lattice.Array{Shape: h.Size, Element: h.Element, Layers: h.Layers, Replicas: h.Replicas}
}

// Body describes the state as the file stores it.
func (h Header) Body() Body { return Body{h.Array(), h.States} }

func (h Header) check() error {
	elements := []lattice.Element{lattice.Uint8, lattice.Uint32, lattice.Float32, lattice.Float64}
	packable := h.Element == lattice.Uint8 && h.States >= 2 && h.States <= 128
	if h.Size.Check() != nil || !slices.Contains(elements, h.Element) || h.Layers < 1 || h.Layers > model.MaxFields ||
		h.States != 0 && !packable || h.Step < 0 || h.Series.Bytes < 0 || h.MapBytes < 0 || h.MapBytes > 2*landscape.MaxMapSites ||
		len(h.ExtinctAt) != h.Replicas || h.Replicas > lattice.MaxSites/h.Size.Sites() {
		return errors.New("its header describes no possible state")
	}
	return nil
}

// Frame describes the checkpoint of an engine without hidden state.
func (h Header) Frame() (Frame, error) {
	if err := h.check(); err != nil {
		return Frame{}, err
	}
	var packedMap []byte
	if h.Map != nil {
		packedMap = h.Map.Packed()
	}
	h.MapBytes = int64(len(packedMap))
	version := uint32(plainVersion)
	if h.Spaced {
		version = spacedVersion
	} else if h.Shaped {
		version = shapedVersion
	}
	text, err := json.Marshal(h)
	if err != nil {
		return Frame{}, err
	}
	if len(text) > maxHeaderBytes {
		return Frame{}, fmt.Errorf("its header of %d bytes is past the limit of %d", len(text), maxHeaderBytes)
	}
	preamble := binary.LittleEndian.AppendUint32([]byte(magic), version)
	preamble = binary.LittleEndian.AppendUint32(preamble, uint32(len(text)))
	return Frame{slices.Concat(preamble, text, packedMap), h.Body(), func(written Mark) []byte { return trailerOf(written, 0) }}, nil
}

func trailerOf(written Mark, hiddenBytes int64) []byte {
	trailer := binary.LittleEndian.AppendUint64(nil, uint64(hiddenBytes))
	_, _ = written.Write(trailer) // It never fails.
	return binary.LittleEndian.AppendUint32(trailer, written.Checksum)
}

// Write streams a checkpoint. It reads state once, in rising order. Hidden may be nil.
func Write(w io.Writer, header Header, state lattice.Source, hidden func(io.Writer) error) error {
	frame, err := header.Frame()
	if err != nil {
		return err
	}
	var written Mark
	buffered := bufio.NewWriter(w)
	out := io.MultiWriter(buffered, &written)
	if _, err := out.Write(frame.Head); err != nil {
		return err
	}
	if err := writeState(out, frame.Body, state); err != nil {
		return err
	}
	stateEnd := written.Bytes
	if hidden != nil {
		if err := hidden(out); err != nil {
			return err
		}
	}
	if _, err := buffered.Write(trailerOf(written, written.Bytes-stateEnd)); err != nil {
		return err
	}
	return buffered.Flush()
}

func writeState(w io.Writer, body Body, state lattice.Source) error {
	encode := body.Encoder()
	// Every piece but the last is a multiple of 8 sites long, and so ends on a whole byte.
	return body.Array.Scan(state, func(_ int, piece []byte) error {
		data, err := encode(piece)
		if err == nil {
			_, err = w.Write(data)
		}
		return err
	})
}
