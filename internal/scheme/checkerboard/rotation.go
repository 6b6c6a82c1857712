package checkerboard

// Rotation moves the bits of a face by one lane along an axis. The face is the blocks in the first
// half of the first position. Under colour 1 a tile at the last position reaches into them, in the
// next lane; once they are rotated, that is the same bit again. Colour 0 rotates them back.
//
// Lane i takes the bit of lane i+WrapOffset where Wraps has a bit, and that of lane i+Offset elsewhere.
type Rotation struct {
	Offset, WrapOffset int
	Wraps              []uint32
	// InWord says that no bit leaves its word, and that all words of Wraps that are in use are alike.
	InWord bool
}

// Rotations returns the rotations that make an axis's colour 0 and 1. They are nil if the axis is not folded.
func (l *Layout) Rotations(axis int) [2]*Rotation {
	lanes, stride := l.Lanes[axis], l.laneStride(axis)
	if lanes == 1 {
		return [2]*Rotation{}
	}
	rotation := func(direction, edge int) *Rotation {
		return &Rotation{
			Offset: direction * stride, WrapOffset: -direction * stride * (lanes - 1), InWord: l.rotatesInWord(axis),
			Wraps: l.laneMask(func(lane int) bool { return lane/stride%lanes == edge }),
		}
	}
	return [2]*Rotation{rotation(-1, 0), rotation(1, lanes-1)}
}

func (l *Layout) rotatesInWord(axis int) bool { return 32%l.laneStride(axis+1) == 0 }

// Shifts returns a rotation within words: a word becomes word<<left where mask has a bit, and word>>right elsewhere.
func (r *Rotation) Shifts() (mask, left, right uint32) {
	if r.Offset > 0 {
		return r.Wraps[0], uint32(-r.WrapOffset), uint32(r.Offset)
	}
	return ^r.Wraps[0], uint32(-r.Offset), uint32(r.WrapOffset)
}

// Bridge marks the short lanes of an axis, or is nil if there are none. Their face is a gap, and
// their first sites lie in the first half of position 1. So in these lanes that half is copied to the
// face before the rotation to colour 1, and the face is copied back to it after the rotation to colour 0.
func (l *Layout) Bridge(axis int) []uint32 {
	if !l.HasGaps(axis) {
		return nil
	}
	return l.laneMask(func(lane int) bool { return l.isShort(lane, axis) })
}
