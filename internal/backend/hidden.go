package backend

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// withHidden is a oneByOne whose replicas have hidden state. Its own is stored in checkpoints: that of
// each replica in turn, after its length as an unsigned varint.
type withHidden struct{ *oneByOne }

func (e withHidden) SaveHidden(w io.Writer) error {
	var hidden bytes.Buffer
	return e.inOrder(turn{load: true}, func(_ int, engine lattice.Engine) error {
		hidden.Reset()
		if err := engine.(lattice.HiddenState).SaveHidden(&hidden); err != nil {
			return err
		}
		if _, err := w.Write(binary.AppendUvarint(nil, uint64(hidden.Len()))); err != nil {
			return err
		}
		_, err := hidden.WriteTo(w)
		return err
	})
}

func (e withHidden) LoadHidden(r io.Reader) error {
	buffered := bufio.NewReader(r)
	err := e.inOrder(turn{load: true, park: true}, func(_ int, engine lattice.Engine) error {
		length, err := binary.ReadUvarint(buffered)
		if err != nil {
			return fmt.Errorf("its particles are missing: %w", err)
		}
		if length == 0 {
			return nil
		}
		return engine.(lattice.HiddenState).LoadHidden(io.LimitReader(buffered, int64(length)))
	})
	if _, rest := buffered.ReadByte(); err == nil && !errors.Is(rest, io.EOF) {
		return errors.New("there are particles for more replicas than the ensemble has")
	}
	return err
}
