package fields

import (
	"encoding/binary"
	"fmt"

	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

const sumSource = "#include \"fields/sum.glsl\"\n"

const (
	valuesPerInvocation = 64
	// digitOffset makes all values from 2^-7 to 2^9 start at the same digit.
	digitOffset = 8
	digitBits   = 16
)

// sumFormat describes the totals of one precision.
type sumFormat struct {
	fields, bits, digits int
	// unit is the exponent of the lowest digit's unit.
	unit int
}

func sumFormatOf(s *stencil.Slab) sumFormat {
	if s.Numerics.Precision == 32 {
		return sumFormat{s.Fields(), 32, (254+digitOffset)/digitBits + 3, -127 - 23 - digitOffset}
	}
	return sumFormat{s.Fields(), 64, (2046+digitOffset)/digitBits + 5, -1023 - 52 - digitOffset}
}

func (f sumFormat) source() string {
	return fmt.Sprintf("#define BITS %d\n#define DIGITS %du\n#define DIGIT_OFFSET %du\n#define VALUES_PER_INVOCATION %du\n%s",
		f.bits, f.digits, digitOffset, valuesPerInvocation, sumSource)
}

// totalsBytes is the room for all fields' totals.
func (f sumFormat) totalsBytes() int { return roundUp(f.fields*8*(f.digits+1), opengl.Alignment) }

func (f sumFormat) decode(slot []byte) []stencil.Total {
	totals := make([]stencil.Total, f.fields)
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
}

func newReducer(c *opengl.Context, f sumFormat) (*reducer, error) {
	program, err := c.Compile(f.source())
	if err != nil {
		return nil, err
	}
	program.Cost = 128 * valuesPerInvocation
	return &reducer{f, program}, nil
}

// add adds a grid's state to some totals.
func (r *reducer) add(c *opengl.Context, g *grid, totals opengl.Range) {
	for i, part := range g.chunks {
		if i > 0 {
			c.Together()
		}
		groups := r.program.Groups(ceilDiv(part.sites, valuesPerInvocation))
		c.Dispatch(r.program, g.fields*groups, []uint32{uint32(part.sites), uint32(groups)}, part.arrays[0].All(), totals)
		c.CountBytes(g.fields * part.sites * g.size)
	}
}
