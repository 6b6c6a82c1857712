package sites

import (
	"github.com/lotka-sim/lotka/internal/scheme/checkerboard"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

const axisX, axisY = 0, 1

// pass is the visits that share their colours along y and z. They run row by row, while a row is in cache.
type pass []checkerboard.Visit

func passesOf(phase []checkerboard.Visit) (passes []pass) {
	for _, visit := range phase {
		if len(passes) == 0 || visit.Rotate == axisY {
			passes = append(passes, nil)
		}
		passes[len(passes)-1] = append(passes[len(passes)-1], visit)
	}
	return passes
}

// sweeper runs the phases of a step on pairs of sheets, for one worker.
type sweeper struct {
	*rotator
	dim, rows, rowBlocks int
	passes               [3][]pass
	rotations            [][2]*rotation
	kernel               *call
}

func newSweeper(layout checkerboard.Layout, rotations [][2]*rotation, k *kernels) *sweeper {
	s := &sweeper{rotator: newRotator(layout, k), dim: layout.Dim(), rows: layout.Rows(), rowBlocks: layout.RowBlocks(), rotations: rotations}
	for i, phase := range checkerboard.Phases(s.dim) {
		s.passes[i] = passesOf(phase)
	}
	return s
}

// counterOf returns the counter that a task begins with.
func (s *sweeper) counterOf(step int64, t task) [4]uint32 {
	return checkerboard.Counter(s.dim, step, s.passes[t.phase][0][0].Number, t.slab)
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
		colourY := p[0].Colour >> axisY
		if p[0].Rotate == axisY {
			for _, sheet := range sheets {
				s.apply(s.rotations[axisY][colourY], sheet, 0, 2*s.rowBlocks)
			}
		}
		for row := range s.rows {
			// The first blocks of the two halves along y that the row's tiles straddle.
			starts := [2]int{2 * (2*row + colourY) * s.rowBlocks, 2 * (2*row + colourY + 1) * s.rowBlocks}
			if row == s.rows-1 && colourY == 1 {
				starts[1] = 0
			}
			for k, v := range p {
				colourX := v.Colour & 1
				if v.Rotate == axisX {
					s.rotateRow(s.rotations[axisX][colourX], &sheets, starts[:s.dim-1])
				}
				next := then
				switch {
				case k+1 < len(p):
					next = counter(v.Number+1, row)
				case row+1 < s.rows:
					next = counter(p[0].Number, row+1)
				case i+1 < len(passes):
					next = counter(v.Number+1, 0)
				}
				s.visitRow(&sheets, starts, colourX, counter(v.Number, row), next)
			}
		}
	}
}

func (s *sweeper) rotateRow(by *rotation, sheets *[2][]uint32, starts []int) {
	for _, sheet := range sheets {
		for _, start := range starts {
			s.apply(by, sheet, start, s.groups)
		}
	}
}

func (s *sweeper) visitRow(sheets *[2][]uint32, starts [2]int, colourX int, counter, next [4]uint32) {
	// halves holds the row's blocks with the lower and upper halves of the neighbourhoods along x.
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
