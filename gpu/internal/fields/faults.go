package fields

import (
	"encoding/binary"
	"math"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
)

// faults holds the first fault that the shaders have found in a batch: block Faults of limits.glsl.
type faults struct {
	buffer  *opengl.Buffer
	element lattice.Element
	// first is the step at which the batch began. The shaders count from there.
	first int64
}

func newFaults(c *opengl.Context, element lattice.Element) faults {
	return faults{buffer: c.NewBuffer(3 * 4), element: element}
}

// collect returns the batch's fault, if any, and clears it.
func (f *faults) collect(c *opengl.Context) (fault model.Fault, err error) {
	var data [3 * 4]byte
	if err := c.Download(data[:], f.buffer, 0); err != nil || data == [len(data)]byte{} {
		return fault, err
	}
	c.Clear(f.buffer.All())
	order := ^binary.LittleEndian.Uint32(data[:])
	fault.Step, fault.Kind = f.first+int64(order/8), model.FaultKind(order%8)
	for field := range fault.Largest {
		head := binary.LittleEndian.Uint32(data[4+4*field:])
		if fault.Largest[field] = math.Float64frombits(uint64(head) << 32); f.element == lattice.Float32 {
			fault.Largest[field] = float64(math.Float32frombits(head))
		}
	}
	return fault, nil
}
