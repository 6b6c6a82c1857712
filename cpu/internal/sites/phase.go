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

// phaseRunner runs the phases of a step on pairs of sheets, for one worker.
type phaseRunner struct {
	*rotator
	dim, rows, rowBlocks int
	passes               [3][]pass
	rotations            [][2]*rotation
	kernel               *call
}

func newPhaseRunner(layout checkerboard.Layout, rotations [][2]*rotation, k *kernels) *phaseRunner {
	r := &phaseRunner{rotator: newRotator(layout, k), dim: layout.Dim(), rows: layout.Rows(), rowBlocks: layout.Columns(), rotations: rotations}
	for i, phase := range checkerboard.Phases(r.dim) {
		r.passes[i] = passesOf(phase)
	}
	return r
}

// counterOf returns the counter that a task begins with.
func (r *phaseRunner) counterOf(step int64, t task) [4]uint32 {
	return checkerboard.Counter(r.dim, step, r.passes[t.phase][0][0].Number, t.slab)
}

// runPhase runs a task on its two sheets. The following task begins with the counter `then`.
func (r *phaseRunner) runPhase(step int64, t task, low, high []uint32, then [4]uint32) {
	sheets, passes := [2][]uint32{low, high}, r.passes[t.phase]
	counter := func(visit, row int) [4]uint32 {
		c := checkerboard.Counter(r.dim, step, visit, t.slab)
		c[0] = uint32(row * r.rowBlocks * circuit.VectorWords)
		return c
	}
	for i, p := range passes {
		colourY := p[0].Colour >> axisY
		if p[0].Rotate == axisY {
			for _, sheet := range sheets {
				r.apply(r.rotations[axisY][colourY], sheet, 0, 2*r.rowBlocks)
			}
		}
		for row := range r.rows {
			// The first blocks of the two halves along y that the row's tiles straddle.
			starts := [2]int{2 * (2*row + colourY) * r.rowBlocks, 2 * (2*row + colourY + 1) * r.rowBlocks}
			if row == r.rows-1 && colourY == 1 {
				starts[1] = 0
			}
			for k, v := range p {
				colourX := v.Colour & 1
				if v.Rotate == axisX {
					r.rotateRow(r.rotations[axisX][colourX], &sheets, starts[:r.dim-1])
				}
				next := then
				switch {
				case k+1 < len(p):
					next = counter(v.Number+1, row)
				case row+1 < r.rows:
					next = counter(p[0].Number, row+1)
				case i+1 < len(passes):
					next = counter(v.Number+1, 0)
				}
				r.visitRow(&sheets, starts, colourX, counter(v.Number, row), next)
			}
		}
	}
}

func (r *phaseRunner) rotateRow(by *rotation, sheets *[2][]uint32, starts []int) {
	for _, sheet := range sheets {
		for _, start := range starts {
			r.apply(by, sheet, start, r.groups)
		}
	}
}

func (r *phaseRunner) visitRow(sheets *[2][]uint32, starts [2]int, colourX int, counter, next [4]uint32) {
	// halves holds the row's blocks with the lower and upper halves of the neighbourhoods along x.
	aim := func(halves [2]int) {
		perSheet := 1 << (r.dim - 1)
		for corner := range perSheet {
			at := (starts[corner>>1&1] + halves[corner&1]) * r.blockWords
			r.kernel.point(corner, sheets[0], at, r.blockWords)
			r.kernel.point(perSheet+corner, sheets[1], at, r.blockWords)
		}
	}
	if colourX == 0 {
		aim([2]int{0, r.rowBlocks})
		r.kernel.draw(r.rowBlocks, counter, next)
		return
	}
	last, wrapped := r.rowBlocks-r.groups, counter
	if last > 0 {
		wrapped[0] += uint32(last * circuit.VectorWords)
		aim([2]int{r.rowBlocks, r.groups})
		r.kernel.draw(last, counter, wrapped)
	}
	aim([2]int{r.rowBlocks + last, 0})
	r.kernel.draw(r.groups, wrapped, next)
}
