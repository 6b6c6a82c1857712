package replicas

import (
	"fmt"

	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// countDigits is the number of binary digits in which an invocation counts.
const countDigits = 8

func (l *layout) defines() string {
	return fmt.Sprintf("#define DIM %d\n#define PLANES %d\n#define ROW_SLOTS %du\n", l.Dim(), l.Planes, rowSlots)
}

func (l *layout) countSource() string {
	return l.defines() + fmt.Sprintf("#define DIGITS %d\n#include \"sites/replicas_count.glsl\"\n", countDigits)
}

// visitSource returns the shader that takes the steps. Only numbers from the model go into it.
func (l *layout) visitSource(groupSize int) string {
	statements := l.Visit.GLSL(func(place circuit.Place) (element string, component int) {
		plane, inPlane := place.Slot/checkerboard.PlaneVectors, place.Slot%checkerboard.PlaneVectors
		site := inPlane / l.Parts() * rowSlots
		offset := site*l.Planes + plane
		if l.Planes == 2 {
			offset, component = site, plane
		}
		corner := inPlane%l.Parts()<<l.Dim() + place.Pointer
		return fmt.Sprintf("sites[corner[%d] + %du]", corner, offset), component
	})
	params := fmt.Sprintf("#define PARAMS %d\n", len(l.Params))
	if l.HasManyParams() {
		params = fmt.Sprintf("#define PARAMS 1\n#define STEP_PARAMS %du\n", l.ParamStride())
	}
	return l.defines() + params + fmt.Sprintf("#define GROUP_SIZE %d\n#include \"sites/replicas_visit.glsl\"\n", groupSize) +
		"\nvoid applyRule(uint corner[PARTS * CORNERS], uvec4 stream) {\n" + statements + "}\n"
}
