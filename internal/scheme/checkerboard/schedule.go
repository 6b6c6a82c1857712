package checkerboard

import "math/bits"

// Visits returns the number of visits in a step: a sweep over the colours, and its mirror image.
func Visits(dim int) int { return 2 << dim }

// Colour returns the colour of a visit, with a bit for each axis. The order is a Gray code, so at
// most one bit changes between visits, and that of the last axis changes most rarely.
func Colour(dim, visit int) int {
	visit = min(visit, Visits(dim)-1-visit)
	return visit ^ visit>>1
}

// NoAxis stands for an axis where there is none.
const NoAxis = -1

// Visit is one colour's update within a phase.
type Visit struct {
	// Number counts the visits of a step.
	Number int
	// Colour has the bits of the axes within a sheet. That of the last axis is given by the phase.
	Colour int
	// Rotate is the axis within a sheet whose bit has just changed, or NoAxis. Its face must be rotated first.
	Rotate int
}

// Phases cuts a step into three runs of visits, each with one colour on the last axis. The first
// and last work on the two sheets of a slab, and the middle one on its upper sheet and the lower
// sheet of the next.
func Phases(dim int) (phases [3][]Visit) {
	inSheet, quarter, before := 1<<(dim-1)-1, Visits(dim)/4, 0
	for number := range Visits(dim) {
		colour, phase := Colour(dim, number)&inSheet, (number/quarter+1)/2
		phases[phase] = append(phases[phase], Visit{number, colour, bits.Len(uint(colour^before)) - 1})
		before = colour
	}
	return phases
}

// Counter returns the Philox counter of a visit's first word in a slab.
func Counter(dim int, step int64, visit, slab int) [4]uint32 {
	number := uint64(step)*uint64(Visits(dim)) + uint64(visit)
	return [4]uint32{0, uint32(slab), uint32(number), uint32(number >> 32)}
}
