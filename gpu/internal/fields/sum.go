package fields

import (
	"encoding/binary"
	"fmt"

	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

const sumSource = "#include \"fields/sum.glsl\"\n"

const (
	// batch is the number of samples that wait on the device, so that reading them seldom stalls it.
	batch = 256
	turns = 64
	// digitOffset makes all values from 2^-7 to 2^9 start at the same digit.
	digitOffset = 8
	digitBits   = 16
)

// format describes the totals of one precision.
type format struct {
	bits, digits int
	// unit is the exponent of the lowest digit's unit.
	unit int
}

func formatOf(precision int) format {
	if precision == 32 {
		return format{32, (254+digitOffset)/digitBits + 3, -127 - 23 - digitOffset}
	}
	return format{64, (2046+digitOffset)/digitBits + 5, -1023 - 52 - digitOffset}
}

func (f format) source() string {
	return fmt.Sprintf("#define BITS %d\n#define DIGITS %du\n#define DIGIT_OFFSET %du\n#define TURNS %du\n%s",
		f.bits, f.digits, digitOffset, turns, sumSource)
}

// slotBytes is the room for one sample.
func (f format) slotBytes() int {
	return (2*8*(f.digits+1) + opengl.Alignment - 1) / opengl.Alignment * opengl.Alignment
}

func (f format) decode(slot []byte) (totals [2]stencil.Total) {
	for field := range totals {
		for digit := range f.digits + 1 {
			switch sum := int64(binary.LittleEndian.Uint64(slot[8*(field*(f.digits+1)+digit):])); {
			case sum == 0:
			case digit == f.digits:
				totals[field].AddNotFinite()
			default:
				totals[field].AddScaled(uint64(max(sum, -sum)), f.unit+digitBits*digit, sum < 0)
			}
		}
	}
	return totals
}

// summer takes exact sums of the fields on the device.
type summer struct {
	format
	program *opengl.Program
	slots   *opengl.Buffer
	waiting int
}

func newSummer(c *opengl.Context, precision int) (*summer, error) {
	f := formatOf(precision)
	program, err := c.Compile(f.source())
	if err != nil {
		return nil, err
	}
	program.Cost = 128 * turns
	return &summer{format: f, program: program, slots: c.NewBuffer(batch * f.slotBytes())}, nil
}

// sample queues the sums of a body's state. At most a batch may be waiting.
func (s *summer) sample(c *opengl.Context, b *body) {
	slot := s.slots.Range(s.waiting*s.slotBytes(), s.slotBytes())
	for _, part := range b.chunks {
		groups := s.program.Groups((part.sites + turns - 1) / turns)
		c.Dispatch(s.program, 2*groups, []uint32{uint32(part.sites), uint32(groups)}, part.arrays[0].All(), slot)
	}
	s.waiting++
}

// collect waits for the queued samples.
func (s *summer) collect(c *opengl.Context) ([][2]stencil.Total, error) {
	data, totals := make([]byte, s.waiting*s.slotBytes()), make([][2]stencil.Total, s.waiting)
	s.waiting = 0
	if err := c.Download(data, s.slots, 0); err != nil {
		return nil, err
	}
	c.Clear(s.slots.Range(0, len(data)))
	for i := range totals {
		totals[i] = s.decode(data[i*s.slotBytes():])
	}
	return totals, nil
}
