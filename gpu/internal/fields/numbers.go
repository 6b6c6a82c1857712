package fields

import (
	"math"

	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/opengl"
	"github.com/lotka-sim/lotka/internal/scheme/stencil"
)

const (
	limitCount = 11
	// numberCount is NUMBERS of numbers.glsl.
	numberCount = limitCount + stencil.MostStages*stencil.RateCount
	// forcedSteps is the number of steps whose numbers go to the device at once.
	forcedSteps = 5 * mostSteps
)

// numbersOf returns the limits and the rates of a kind in a step, rounded to the precision.
func numbersOf(s *stencil.Slab, kind int, step int64) (all [numberCount]float64) {
	l := stencil.Limits[float64](s, kind, step)
	copy(all[:], []float64{l.Growth, l.Predation, l.Crowding, l.Conversion, l.Death, l.Rise, l.Fall[0], l.Fall[1], l.Diffusion[0], l.Diffusion[1], l.Tiny})
	for stage, rates := range s.Rates(kind, step) {
		list := rates.List()
		copy(all[limitCount+stage*len(list):], list[:])
	}
	for i, number := range all {
		if s.Array.Element == lattice.Float32 {
			number = float64(float32(number))
		}
		if all[i] = 0; number >= l.Smallest { // The cpu takes a denormal number as zero.
			all[i] = number
		}
	}
	return all
}

// hasTable reports whether the numbers differ from step to step, or may from site to site.
func hasTable(s *stencil.Slab) bool { return s.Rules.Forced() || s.Tagged() }

// stepBytes is the room for one step in the table.
func stepBytes(s *stencil.Slab) int {
	return roundUp(s.Rules.Kinds()*numberCount*s.Array.Element.Size(), opengl.Alignment)
}

// boundSteps is the most steps of the table that a dispatch binds.
func boundSteps(s *stencil.Slab) int {
	if s.Tagged() {
		return 1
	}
	return mostSteps
}

// tableBytes returns the size of the table, which may be 0.
func tableBytes(s *stencil.Slab) int {
	switch {
	case s.Rules.Forced():
		return forcedSteps * stepBytes(s)
	case s.Tagged():
		return stepBytes(s)
	default:
		return 0
	}
}

// numbers takes the limits and the rates to the kernels: as their first arguments, or in a table.
type numbers struct {
	args      []uint32
	table     *opengl.Buffer
	stepBytes int
	// forced is the slab if the table changes. That then holds the steps from first on.
	forced *stencil.Slab
	first  int64
}

// zeroNumbers returns numbers that suit a slab's kernels, and are all zero.
func zeroNumbers(c *opengl.Context, s *stencil.Slab) *numbers {
	if !hasTable(s) {
		return &numbers{args: make([]uint32, 2*numberCount)}
	}
	return &numbers{table: c.NewBuffer(tableBytes(s)), stepBytes: stepBytes(s)}
}

func newNumbers(c *opengl.Context, s *stencil.Slab) *numbers {
	n := zeroNumbers(c, s)
	if s.Rules.Forced() {
		n.forced = s
	}
	if n.table != nil {
		n.upload(c, s, 0)
		return n
	}
	for i, number := range numbersOf(s, 0, 0) {
		bits := math.Float64bits(number)
		if s.Array.Element == lattice.Float32 {
			bits = uint64(math.Float32bits(float32(number))) << 32
		}
		n.args[2*i], n.args[2*i+1] = uint32(bits), uint32(bits>>32)
	}
	return n
}

// upload fills the table with the steps from first on.
func (n *numbers) upload(c *opengl.Context, s *stencil.Slab, first int64) {
	data := make([]byte, n.table.Size())
	for step := range len(data) / n.stepBytes {
		for kind := range s.Rules.Kinds() {
			for i, number := range numbersOf(s, kind, first+int64(step)) {
				s.Array.Element.Put(data[step*n.stepBytes:], kind*numberCount+i, number)
			}
		}
	}
	c.Upload(n.table, 0, data)
	n.first = first
}

// during returns the table's part for some steps.
func (n *numbers) during(c *opengl.Context, first int64, steps int) opengl.Range {
	if n.forced == nil {
		return n.table.Range(0, steps*n.stepBytes)
	}
	if first < n.first || first+int64(steps) > n.first+forcedSteps {
		n.upload(c, n.forced, first)
	}
	return n.table.Range(int(first-n.first)*n.stepBytes, steps*n.stepBytes)
}
