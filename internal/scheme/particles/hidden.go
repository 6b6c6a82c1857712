package particles

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
)

// hiddenVersion opens every hidden state. The format is stored, and docs/particles.md describes it.
const hiddenVersion = 1

// ErrDamaged reports a hidden state that does not fit its lattice.
var ErrDamaged = errors.New("the particles in the checkpoint do not fit its lattice: the file is damaged")

// Encoder writes a hidden state as unsigned varints. It keeps the first error for the end.
type Encoder struct{ w *bufio.Writer }

func encode(w io.Writer, body func(Encoder)) error {
	e := Encoder{bufio.NewWriter(w)}
	e.Int(hiddenVersion)
	body(e)
	return e.w.Flush()
}

// Word writes any 64 bits.
func (e Encoder) Word(value uint64) {
	_, _ = e.w.Write(binary.AppendUvarint(e.w.AvailableBuffer(), value))
}

// Int writes a number that is not negative.
func (e Encoder) Int(value int) { e.Word(uint64(value)) }

// Float writes a number exactly.
func (e Encoder) Float(value float64) { e.Word(math.Float64bits(value)) }

// Decoder reads what an Encoder wrote. After an error it gives the lowest allowed values.
type Decoder struct {
	r   *bufio.Reader
	err error
}

func decode(r io.Reader, body func(*Decoder) error) error {
	d := &Decoder{r: bufio.NewReader(r)}
	if version := d.Word(); d.err == nil && version != hiddenVersion {
		return fmt.Errorf("the particles in the checkpoint have format %d, and this release reads %d; use a later release", version, hiddenVersion)
	}
	err := body(d)
	if d.err != nil {
		return d.err
	}
	if err != nil {
		return err
	}
	if _, err = d.r.ReadByte(); errors.Is(err, io.EOF) {
		return nil
	}
	return errors.Join(ErrDamaged, err)
}

// Word reads any 64 bits.
func (d *Decoder) Word() uint64 {
	if d.err != nil {
		return 0
	}
	value, err := binary.ReadUvarint(d.r)
	if err != nil {
		d.err = fmt.Errorf("%w (%w)", ErrDamaged, err)
		return 0
	}
	return value
}

// Int reads a number from lowest to highest.
func (d *Decoder) Int(lowest, highest int) int {
	value := d.Word()
	if !d.accept(value >= uint64(lowest) && value <= uint64(highest)) {
		return lowest
	}
	return int(value)
}

// Float reads a number from 0 to highest.
func (d *Decoder) Float(highest float64) float64 {
	value := math.Float64frombits(d.Word())
	if !d.accept(value >= 0 && value <= highest) {
		return 0
	}
	return value
}

func (d *Decoder) accept(valid bool) bool {
	if d.err == nil && !valid {
		d.err = ErrDamaged
	}
	return d.err == nil
}
