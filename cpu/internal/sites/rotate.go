package sites

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// batchBlocks is the number of blocks that are rotated at once where there is only one group.
const batchBlocks = 4

// rotation is a checkerboard.Rotation with its shifts spelled out for the kernels.
type rotation struct {
	*checkerboard.Rotation
	shifts []uint32
	// planeWraps is Wraps for each site of a plane, where there is one group.
	planeWraps []uint32
}

func rotationsOf(layout checkerboard.Layout) [][2]*rotation {
	rotations := make([][2]*rotation, layout.Dim())
	for axis := range rotations {
		for colour, r := range layout.Rotations(axis) {
			switch {
			case r == nil:
			case r.InWord:
				rotations[axis][colour] = &rotation{Rotation: r, shifts: vectorsOf(r.Shifts())}
			default:
				shift, wrapShift := uint32(r.Offset&31), uint32(r.WrapOffset&31)
				rotations[axis][colour] = &rotation{r, vectorsOf(shift, 32-shift, wrapShift, 32-wrapShift), slices.Repeat(r.Wraps, checkerboard.PlaneWords/len(r.Wraps))}
			}
		}
	}
	return rotations
}

// rotator rotates faces for one worker.
type rotator struct {
	groups, parts, planes, blockWords, laneWords int
	inWord, inGroup, across, copier              *call
	// lines holds copies of a site's words for all lanes, end to end, between margins that a rotation may read but ignores.
	lines  []uint32
	margin int
}

func lineWords(layout checkerboard.Layout) (margin, total int) {
	margin = layout.LaneWords() + circuit.VectorWords
	return margin, 2*margin + max(1, batchBlocks)*layout.BlockWords()
}

func newRotator(layout checkerboard.Layout, k *kernels) *rotator {
	margin, total := lineWords(layout)
	return &rotator{
		groups: 1, parts: layout.Parts(), planes: layout.Planes,
		blockWords: layout.BlockWords(), laneWords: layout.LaneWords(),
		inWord: k.rotateInWord.bind(0, nil), inGroup: k.rotateInGroup.bind(0, nil),
		across: k.rotateAcross.bind(0, nil), copier: k.copyVector.bind(0, nil),
		lines: make([]uint32, total), margin: margin,
	}
}

// apply rotates count blocks of a sheet, which begin with a first group and end with a last.
func (r *rotator) apply(by *rotation, sheet []uint32, first, count int) {
	if by == nil {
		return
	}
	face := sheet[first*r.blockWords:][:count*r.blockWords]
	if by.InWord {
		r.inWord.point(0, face, 0, checkerboard.PlaneWords)
		r.inWord.point(1, by.shifts, 0, 0)
		r.inWord.run(count * r.planes)
		return
	}
	if r.groups == 1 {
		for batch := range slices.Chunk(face, batchBlocks*r.blockWords) {
			r.applyInGroup(by, batch)
		}
		return
	}
	for batch := range slices.Chunk(face, r.groups*r.blockWords) {
		r.applyAcross(by, batch)
	}
}

// aim points a kernel at the words that it takes its bits from.
func (r *rotator) aim(c *call, by *rotation, line, step int) {
	c.point(2, by.shifts, 0, 0)
	for i, offset := range [4]int{by.Offset >> 5, by.Offset>>5 + 1, by.WrapOffset >> 5, by.WrapOffset>>5 + 1} {
		c.point(3+i, r.lines, r.margin+line+offset, step)
	}
}

func (r *rotator) applyInGroup(by *rotation, face []uint32) {
	copy(r.lines[r.margin:], face)
	r.inGroup.point(0, face, 0, checkerboard.PlaneWords)
	r.inGroup.point(1, by.planeWraps, 0, 0)
	r.aim(r.inGroup, by, 0, checkerboard.PlaneWords)
	r.inGroup.run(len(face) / checkerboard.PlaneWords)
}

// run is evenly spaced vectors: where they begin and how far they lie apart, in the face, in the
// lines, and among the lanes.
type run struct{ face, faceStep, line, lineStep, lane, laneStep, count int }

// runs covers a batch with few long runs.
func (r *rotator) runs(words int, use func(run)) {
	siteWords, lines := r.parts*circuit.VectorWords, words/r.laneWords
	for part := 0; part < siteWords; part += circuit.VectorWords {
		if r.groups < lines {
			for group := range r.groups {
				lane := group*siteWords + part
				use(run{group*r.blockWords + part, siteWords, lane, r.laneWords, lane, 0, lines})
			}
			continue
		}
		for line := range lines {
			use(run{line*siteWords + part, r.blockWords, line*r.laneWords + part, siteWords, part, siteWords, r.groups})
		}
	}
}

func (r *rotator) applyAcross(by *rotation, face []uint32) {
	r.runs(len(face), func(s run) {
		r.copier.point(0, r.lines, r.margin+s.line, s.lineStep)
		r.copier.point(1, face, s.face, s.faceStep)
		r.copier.run(s.count)
	})
	r.runs(len(face), func(s run) {
		r.across.point(0, face, s.face, s.faceStep)
		r.across.point(1, by.Wraps, s.lane, s.laneStep)
		r.aim(r.across, by, s.line, s.lineStep)
		r.across.run(s.count)
	})
}
