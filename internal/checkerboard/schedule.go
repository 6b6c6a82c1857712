package checkerboard

// Visits returns the number of visits in a step: a sweep over the colours, and its mirror image.
func Visits(dim int) int { return 2 << dim }

// Colour returns the colour of a visit, with a bit for each axis. The order is a Gray code, so at
// most one bit changes between visits, and that of the last axis changes most rarely.
func Colour(dim, visit int) int {
	visit = min(visit, Visits(dim)-1-visit)
	return visit ^ visit>>1
}

// Phase is a run of visits, from First up to End, with one colour on the last axis.
type Phase struct{ First, End int }

// Phases returns the three phases of a step. The first and last work on the two sheets of a slab,
// and the middle one on its upper sheet and the lower sheet of the next.
func Phases(dim int) [3]Phase {
	quarter := Visits(dim) / 4
	return [3]Phase{{0, quarter}, {quarter, 3 * quarter}, {3 * quarter, 4 * quarter}}
}

// Counter returns the Philox counter of a visit's first word in a slab.
func Counter(dim int, step int64, visit, slab int) [4]uint32 {
	number := uint64(step)*uint64(Visits(dim)) + uint64(visit)
	return [4]uint32{0, uint32(slab), uint32(number), uint32(number >> 32)}
}

// Turn moves the lanes of a face: the blocks in the first half of the first position along an axis.
// Under colour 1 they are the neighbours of the last position of the lane before.
//
// Lane i takes the bit of lane i+Far where Wraps has a bit, and that of lane i+Near elsewhere.
type Turn struct {
	Near, Far int
	Wraps     []uint32
	// InWord says that no bit leaves its word, and that all words of Wraps that are in use are alike.
	InWord bool
}

// Turns returns the turns that make an axis's colour 0 and 1. They are nil if the axis is not folded.
func (l *Layout) Turns(axis int) [2]*Turn {
	lanes, stride := l.Lanes[axis], l.laneStride(axis)
	if lanes == 1 {
		return [2]*Turn{}
	}
	turn := func(direction, edge int) *Turn {
		return &Turn{
			Near: direction * stride, Far: -direction * stride * (lanes - 1), InWord: l.turnsInWord(axis),
			Wraps: l.laneMask(func(lane int) bool { return lane/stride%lanes == edge }),
		}
	}
	return [2]*Turn{turn(-1, 0), turn(1, lanes-1)}
}

func (l *Layout) turnsInWord(axis int) bool { return 32%l.laneStride(axis+1) == 0 }

// Shifts returns a turn within words: a word becomes word<<left where mask has a bit, and word>>right elsewhere.
func (t *Turn) Shifts() (mask, left, right uint32) {
	if t.Near > 0 {
		return t.Wraps[0], uint32(-t.Far), uint32(t.Near)
	}
	return ^t.Wraps[0], uint32(-t.Near), uint32(t.Far)
}
