package cputile

import (
	"github.com/lotka-sim/lotka/internal/checkerboard"
	"github.com/lotka-sim/lotka/internal/circuit"
)

// visit is one colour's turn within a pass.
type visit struct {
	number, colourX int
	turnX           bool
}

// pass is the visits that share their colours along y and z. They run row by row, while a row is in cache.
type pass struct {
	colourY int
	turnY   bool
	visits  []visit
}

func passesOf(dim int, phase checkerboard.Phase) (passes []pass) {
	inSheet := 1<<(dim-1) - 1
	for number := phase.First; number < phase.End; number++ {
		colour := checkerboard.Colour(dim, number) & inSheet
		changed := colour ^ checkerboard.Colour(dim, max(number-1, 0))&inSheet
		if len(passes) == 0 || changed&2 != 0 {
			passes = append(passes, pass{colourY: colour >> 1, turnY: changed&2 != 0})
		}
		last := &passes[len(passes)-1]
		last.visits = append(last.visits, visit{number, colour & 1, changed&1 != 0})
	}
	return passes
}

// sweeper runs the phases of a step on pairs of sheets, for one worker.
type sweeper struct {
	*turner
	dim, rows, rowBlocks int
	passes               [3][]pass
	turns                [][2]*turn
	kernel               *call
}

func newSweeper(layout checkerboard.Layout, turns [][2]*turn, k *kernels) *sweeper {
	s := &sweeper{turner: newTurner(layout, k), dim: layout.Dim(), rows: layout.Rows(), rowBlocks: layout.RowBlocks(), turns: turns}
	for i, phase := range checkerboard.Phases(s.dim) {
		s.passes[i] = passesOf(s.dim, phase)
	}
	return s
}

func (s *sweeper) sweep(phase int, step int64, slab int, low, high []uint32) {
	sheets := [2][]uint32{low, high}
	for _, p := range s.passes[phase] {
		if p.turnY {
			for _, sheet := range sheets {
				s.apply(s.turns[1][p.colourY], sheet, 0, 2*s.rowBlocks)
			}
		}
		for row := range s.rows {
			// The first blocks of the two halves along y that the row's tiles straddle.
			starts := [2]int{2 * (2*row + p.colourY) * s.rowBlocks, 2 * (2*row + p.colourY + 1) * s.rowBlocks}
			if row == s.rows-1 && p.colourY == 1 {
				starts[1] = 0
			}
			for _, v := range p.visits {
				if v.turnX {
					s.turnRow(s.turns[0][v.colourX], sheets, starts[:s.dim-1])
				}
				s.kernel.Counter = checkerboard.Counter(s.dim, step, v.number, slab)
				s.visitRow(sheets, starts, row, v.colourX)
			}
		}
	}
}

func (s *sweeper) turnRow(by *turn, sheets [2][]uint32, starts []int) {
	for _, sheet := range sheets {
		for _, start := range starts {
			s.apply(by, sheet, start, s.groups)
		}
	}
}

func (s *sweeper) visitRow(sheets [2][]uint32, starts [2]int, row, colourX int) {
	// From block `from` of the row on, with the lower and upper halves along x at these blocks.
	run := func(from, count int, halves [2]int) {
		if count == 0 {
			return
		}
		for corner := range 1 << s.dim {
			inSheet := corner & (1<<(s.dim-1) - 1)
			s.kernel.point(corner, sheets[corner>>(s.dim-1)], (starts[inSheet>>1]+halves[inSheet&1])*s.blockWords, s.blockWords)
		}
		s.kernel.Counter[0] = uint32((row*s.rowBlocks + from) * circuit.VectorWords)
		s.kernel.run(count)
	}
	if colourX == 0 {
		run(0, s.rowBlocks, [2]int{0, s.rowBlocks})
		return
	}
	last := s.rowBlocks - s.groups
	run(0, last, [2]int{s.rowBlocks, s.groups})
	run(last, s.groups, [2]int{s.rowBlocks + last, 0})
}
