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
	batch               = 256
	valuesPerInvocation = 64
	// digitOffset makes all values from 2^-7 to 2^9 start at the same digit.
	digitOffset = 8
	digitBits   = 16
)

// sumFormat describes the totals of one precision.
type sumFormat struct {
	bits, digits int
	// unit is the exponent of the lowest digit's unit.
	unit int
}

func sumFormatOf(precision int) sumFormat {
	if precision == 32 {
		return sumFormat{32, (254+digitOffset)/digitBits + 3, -127 - 23 - digitOffset}
	}
	return sumFormat{64, (2046+digitOffset)/digitBits + 5, -1023 - 52 - digitOffset}
}

func (f sumFormat) source() string {
	return fmt.Sprintf("#define BITS %d\n#define DIGITS %du\n#define DIGIT_OFFSET %du\n#define VALUES_PER_INVOCATION %du\n%s",
		f.bits, f.digits, digitOffset, valuesPerInvocation, sumSource)
}

// slotBytes is the room for one sample.
func (f sumFormat) slotBytes() int {
	return (2*8*(f.digits+1) + opengl.Alignment - 1) / opengl.Alignment * opengl.Alignment
}

func (f sumFormat) decode(slot []byte) (totals [2]stencil.Total) {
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

// reducer takes exact sums of the fields on the device, by a parallel reduction.
type reducer struct {
	sumFormat
	program *opengl.Program
	slots   *opengl.Buffer
	queued  int
}

func newReducer(c *opengl.Context, precision int) (*reducer, error) {
	f := sumFormatOf(precision)
	program, err := c.Compile(f.source())
	if err != nil {
		return nil, err
	}
	program.Cost = 128 * valuesPerInvocation
	return &reducer{sumFormat: f, program: program, slots: c.NewBuffer(batch * f.slotBytes())}, nil
}

// enqueue asks for the sums of a grid's state. At most a batch may be queued.
func (r *reducer) enqueue(c *opengl.Context, g *grid) {
	slot := r.slots.Range(r.queued*r.slotBytes(), r.slotBytes())
	for _, part := range g.chunks {
		groups := r.program.Groups((part.sites + valuesPerInvocation - 1) / valuesPerInvocation)
		c.Dispatch(r.program, 2*groups, []uint32{uint32(part.sites), uint32(groups)}, part.arrays[0].All(), slot)
	}
	r.queued++
}

// collect waits for the queued samples.
func (r *reducer) collect(c *opengl.Context) ([][2]stencil.Total, error) {
	data, totals := make([]byte, r.queued*r.slotBytes()), make([][2]stencil.Total, r.queued)
	r.queued = 0
	if err := c.Download(data, r.slots, 0); err != nil {
		return nil, err
	}
	c.Clear(r.slots.Range(0, len(data)))
	for i := range totals {
		totals[i] = r.decode(data[i*r.slotBytes():])
	}
	return totals, nil
}
