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

// counterOf returns the counter that a task begins with.
func (s *sweeper) counterOf(step int64, t task) [4]uint32 {
	return checkerboard.Counter(s.dim, step, s.passes[t.phase][0].visits[0].number, t.slab)
}

// sweep runs a task on its two sheets. The following task begins with the counter `then`.
func (s *sweeper) sweep(step int64, t task, low, high []uint32, then [4]uint32) {
	sheets, passes := [2][]uint32{low, high}, s.passes[t.phase]
	counter := func(visit, row int) [4]uint32 {
		c := checkerboard.Counter(s.dim, step, visit, t.slab)
		c[0] = uint32(row * s.rowBlocks * circuit.VectorWords)
		return c
	}
	for i, p := range passes {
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
			for k, v := range p.visits {
				if v.turnX {
					s.turnRow(s.turns[0][v.colourX], &sheets, starts[:s.dim-1])
				}
				next := then
				switch {
				case k+1 < len(p.visits):
					next = counter(v.number+1, row)
				case row+1 < s.rows:
					next = counter(p.visits[0].number, row+1)
				case i+1 < len(passes):
					next = counter(v.number+1, 0)
				}
				s.visitRow(&sheets, starts, v.colourX, counter(v.number, row), next)
			}
		}
	}
}

func (s *sweeper) turnRow(by *turn, sheets *[2][]uint32, starts []int) {
	for _, sheet := range sheets {
		for _, start := range starts {
			s.apply(by, sheet, start, s.groups)
		}
	}
}

func (s *sweeper) visitRow(sheets *[2][]uint32, starts [2]int, colourX int, counter, next [4]uint32) {
	// halves holds the row's blocks with the lower and upper halves of the windows along x.
	aim := func(halves [2]int) {
		perSheet := 1 << (s.dim - 1)
		for corner := range perSheet {
			at := (starts[corner>>1&1] + halves[corner&1]) * s.blockWords
			s.kernel.point(corner, sheets[0], at, s.blockWords)
			s.kernel.point(perSheet+corner, sheets[1], at, s.blockWords)
		}
	}
	if colourX == 0 {
		aim([2]int{0, s.rowBlocks})
		s.kernel.draw(s.rowBlocks, counter, next)
		return
	}
	last, wrapped := s.rowBlocks-s.groups, counter
	if last > 0 {
		wrapped[0] += uint32(last * circuit.VectorWords)
		aim([2]int{s.rowBlocks, s.groups})
		s.kernel.draw(last, counter, wrapped)
	}
	aim([2]int{s.rowBlocks + last, 0})
	s.kernel.draw(s.groups, wrapped, next)
}
