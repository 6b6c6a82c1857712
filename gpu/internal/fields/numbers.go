package fields

import (
	"math"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

// forcedSteps is the number of steps whose numbers go to the device at once.
const forcedSteps = 5 * mostSteps

// limitCount is LIMITS of numbers.glsl, and numberCount is NUMBERS.
func limitCount(s *stencil.Slab) int {
	if s.HasLimits() {
		return 11
	}
	return 0
}

func numberCount(s *stencil.Slab) int { return limitCount(s) + len(s.Stages)*len(s.Program.ByKind) }

// numbersOf returns those of a kind in a step, rounded to the precision.
func numbersOf(s *stencil.Slab, kind int, step int64) []float64 {
	all := make([]float64, numberCount(s))
	if s.HasLimits() {
		l := stencil.Limits[float64](s, kind, step)
		copy(all, []float64{l.Growth, l.Predation, l.Crowding, l.Conversion, l.Death, l.Rise, l.Fall[0], l.Fall[1], l.Diffusion[0], l.Diffusion[1], l.Tiny})
	}
	for stage := range s.Stages {
		s.Numbers(all[limitCount(s)+stage*len(s.Program.ByKind):], kind, step, stage)
	}
	for i, number := range all {
		if s.Array.Element == lattice.Float32 {
			all[i] = float64(float32(number))
		}
		if math.Abs(all[i]) < model.SmallestNormal(s.Numerics.Precision) { // The cpu takes a denormal number as zero.
			all[i] = math.Copysign(0, number)
		}
	}
	return all
}

// hasTable reports whether the numbers differ from step to step or from site to site, or are too many for arguments.
func hasTable(s *stencil.Slab) bool {
	const mostInArguments = 48
	return s.World.Forced() || s.World.Kinds() > 1 || numberCount(s) > mostInArguments
}

// stepBytes is the room for one step in the table.
func stepBytes(s *stencil.Slab) int {
	return roundUp(s.World.Kinds()*numberCount(s)*s.Array.Element.Size(), opengl.Alignment)
}

// stepStride leads from one step's numbers to the next one's.
func stepStride(s *stencil.Slab) int {
	if s.World.Forced() {
		return stepBytes(s)
	}
	return 0
}

// tableBytes returns the size of the table, which may be 0.
func tableBytes(s *stencil.Slab) int {
	if !hasTable(s) {
		return 0
	}
	return stepBytes(s) + (forcedSteps-1)*stepStride(s)
}

// numbers takes the limits and the program's numbers to the kernels: as their first arguments, or in a table.
type numbers struct {
	args              []uint32
	table             *opengl.Buffer
	stepBytes, stride int
	// forced is the slab if the table changes. That then holds the steps from first on.
	forced *stencil.Slab
	first  int64
}

// zeroNumbers returns numbers that suit a slab's kernels, and are all zero.
func zeroNumbers(c *opengl.Context, s *stencil.Slab) *numbers {
	if !hasTable(s) {
		return &numbers{args: make([]uint32, 2*numberCount(s))}
	}
	return &numbers{table: c.NewBuffer(tableBytes(s)), stepBytes: stepBytes(s), stride: stepStride(s)}
}

func newNumbers(c *opengl.Context, s *stencil.Slab) *numbers {
	n := zeroNumbers(c, s)
	if s.World.Forced() {
		n.forced = s
	}
	if n.table != nil {
		n.upload(c, s, 0)
		return n
	}
	for i, number := range numbersOf(s, 0, 0) {
		n.args[2*i], n.args[2*i+1] = wordsOf(number, s.Numerics.Precision)
	}
	return n
}

// upload fills the table with the steps from first on.
func (n *numbers) upload(c *opengl.Context, s *stencil.Slab, first int64) {
	data := make([]byte, n.table.Size())
	for step := range len(data) / n.stepBytes {
		for kind := range s.World.Kinds() {
			for i, number := range numbersOf(s, kind, first+int64(step)) {
				s.Array.Element.Put(data[step*n.stepBytes:], kind*numberCount(s)+i, number)
			}
		}
	}
	c.Upload(n.table, 0, data)
	n.first = first
}

// during returns the table's part for some steps.
func (n *numbers) during(c *opengl.Context, first int64, steps int) opengl.Range {
	if n.forced == nil {
		return n.table.Range(0, n.stepBytes+(steps-1)*n.stride)
	}
	if first < n.first || first+int64(steps) > n.first+forcedSteps {
		n.upload(c, n.forced, first)
	}
	return n.table.Range(int(first-n.first)*n.stepBytes, steps*n.stepBytes)
}
