package cputile

import (
	"slices"

	"github.com/lotka-sim/lotka/internal/checkerboard"
	"github.com/lotka-sim/lotka/internal/circuit"
)

// batchBlocks is the number of blocks that are turned at once where there is only one group.
const batchBlocks = 4

// turn is a checkerboard.Turn with its shifts spelled out for the kernels.
type turn struct {
	*checkerboard.Turn
	shifts []uint32
	// planeWraps is Wraps for each site of a plane, where there is one group.
	planeWraps []uint32
}

func turnsOf(layout checkerboard.Layout) [][2]*turn {
	turns := make([][2]*turn, layout.Dim())
	for axis := range turns {
		for colour, t := range layout.Turns(axis) {
			switch {
			case t == nil:
			case t.InWord:
				turns[axis][colour] = &turn{Turn: t, shifts: vectorsOf(t.Shifts())}
			default:
				near, far := uint32(t.Near&31), uint32(t.Far&31)
				turns[axis][colour] = &turn{t, vectorsOf(near, 32-near, far, 32-far), slices.Repeat(t.Wraps, planeWords/len(t.Wraps))}
			}
		}
	}
	return turns
}

// turner turns faces for one worker.
type turner struct {
	groups, parts, planes, blockWords, laneWords int
	inWord, inGroup, across, copier              *call
	// lines holds copies of a site's words for all lanes, end to end, between margins that a turn may read but ignores.
	lines  []uint32
	margin int
}

func lineWords(layout checkerboard.Layout) (margin, total int) {
	margin = layout.LaneWords() + circuit.VectorWords
	return margin, 2*margin + max(layout.Groups, batchBlocks)*layout.BlockWords()
}

func newTurner(layout checkerboard.Layout, k *kernels) *turner {
	margin, total := lineWords(layout)
	return &turner{
		groups: layout.Groups, parts: layout.Parts(), planes: layout.Planes,
		blockWords: layout.BlockWords(), laneWords: layout.LaneWords(),
		inWord: k.turnInWord.bind(0, nil), inGroup: k.turnInGroup.bind(0, nil),
		across: k.turnAcross.bind(0, nil), copier: k.copyVector.bind(0, nil),
		lines: make([]uint32, total), margin: margin,
	}
}

// apply turns count blocks of a sheet, which begin with a first group and end with a last.
func (t *turner) apply(by *turn, sheet []uint32, first, count int) {
	if by == nil {
		return
	}
	face := sheet[first*t.blockWords:][:count*t.blockWords]
	if by.InWord {
		t.inWord.point(0, face, 0, planeWords)
		t.inWord.point(1, by.shifts, 0, 0)
		t.inWord.run(count * t.planes)
		return
	}
	if t.groups == 1 {
		for batch := range slices.Chunk(face, batchBlocks*t.blockWords) {
			t.applyInGroup(by, batch)
		}
		return
	}
	for batch := range slices.Chunk(face, t.groups*t.blockWords) {
		t.applyAcross(by, batch)
	}
}

// aim points a kernel at the words that it takes its bits from.
func (t *turner) aim(c *call, by *turn, line, step int) {
	c.point(2, by.shifts, 0, 0)
	for i, offset := range [4]int{by.Near >> 5, by.Near>>5 + 1, by.Far >> 5, by.Far>>5 + 1} {
		c.point(3+i, t.lines, t.margin+line+offset, step)
	}
}

func (t *turner) applyInGroup(by *turn, face []uint32) {
	copy(t.lines[t.margin:], face)
	t.inGroup.point(0, face, 0, planeWords)
	t.inGroup.point(1, by.planeWraps, 0, 0)
	t.aim(t.inGroup, by, 0, planeWords)
	t.inGroup.run(len(face) / planeWords)
}

// run is evenly spaced vectors: where they begin and how far they lie apart, in the face, in the
// lines, and among the lanes.
type run struct{ face, faceStep, line, lineStep, lane, laneStep, count int }

// runs covers a batch with few long runs.
func (t *turner) runs(words int, use func(run)) {
	siteWords, lines := t.parts*circuit.VectorWords, words/t.laneWords
	for part := 0; part < siteWords; part += circuit.VectorWords {
		if t.groups < lines {
			for group := range t.groups {
				lane := group*siteWords + part
				use(run{group*t.blockWords + part, siteWords, lane, t.laneWords, lane, 0, lines})
			}
			continue
		}
		for line := range lines {
			use(run{line*siteWords + part, t.blockWords, line*t.laneWords + part, siteWords, part, siteWords, t.groups})
		}
	}
}

func (t *turner) applyAcross(by *turn, face []uint32) {
	t.runs(len(face), func(r run) {
		t.copier.point(0, t.lines, t.margin+r.line, r.lineStep)
		t.copier.point(1, face, r.face, r.faceStep)
		t.copier.run(r.count)
	})
	t.runs(len(face), func(r run) {
		t.across.point(0, face, r.face, r.faceStep)
		t.across.point(1, by.Wraps, r.lane, r.laneStep)
		t.aim(t.across, by, r.line, r.lineStep)
		t.across.run(r.count)
	})
}
