package fields

import (
	"encoding/binary"
	"math"

	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// faultBytes is the size of block Faults of faults.glsl.
func faultBytes(s *stencil.Slab) int { return 4 + 2*4*s.World.Kinds()*mostSteps }

// epochOf returns the step from which the shaders count this one. An engine stops at every such
// step, so the steps between two stops share it.
func epochOf(step int64) int64 { return step - step%model.RoundingEvery }

// decodeFault returns the first fault, if any, of the steps that led to a stop.
func decodeFault(data []byte, s *stencil.Slab, stop int64) (fault model.Fault) {
	order := ^binary.LittleEndian.Uint32(data)
	if order == math.MaxUint32 {
		return fault
	}
	fault.Step, fault.Cause = epochOf(stop-1)+int64(order/8), model.FaultCause(order%8)
	details := data[4+2*4*s.World.Kinds()*int(order/8%mostSteps):]
	if !s.HasLimits() {
		fault.Fields = details[0]
		return fault
	}
	for i := range 2 * s.World.Kinds() {
		head := binary.LittleEndian.Uint32(details[4*i:])
		if fault.Largest[i/2][i%2] = math.Float64frombits(uint64(head) << 32); s.Numerics.Precision == 32 {
			fault.Largest[i/2][i%2] = float64(math.Float32frombits(head))
		}
	}
	return fault
}
