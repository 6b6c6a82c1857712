package folder

import (
	"errors"
	"io"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/output/checkpoint"
)

// ErrNotShared is the answer of ranks that cannot all reach a file. The caller then writes or reads it alone.
var ErrNotShared = errors.New("the ranks do not share the file")

// Ranks is implemented by a state that lies on several ranks, each of which can write and read its own part of a file.
type Ranks interface {
	// WriteParts makes a new file, which is safe on disk when it returns. With ErrNotShared it leaves none.
	WriteParts(path string, frame checkpoint.Frame) error
	// ReadParts sets the state from a body that begins at an offset in a file.
	ReadParts(path string, at int64, body checkpoint.Body) error
	// Writers returns the number of ranks that would write a file in a folder, and warns if they do not share it.
	Writers(dir Dir) int
}

// Checksummer has the ranks find the CRC-32C of a file's first bytes, a part each. It may return ErrNotShared.
type Checksummer func(path string, bytes int64) (uint32, error)

// writeState makes a new file of a state: in parts if it can, and else with write.
func writeState(path string, state lattice.Source, frame checkpoint.Frame, write func(io.Writer) error) error {
	if ranks, ok := state.(Ranks); ok {
		if err := ranks.WriteParts(path, frame); !errors.Is(err, ErrNotShared) {
			return err
		}
	}
	return writeSynced(path, write)
}
