package checkerboard

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// Rough costs in processor cycles. They choose the folding, so changing one changes every run's course.
const (
	visitCost         = 520 // for one group of lanes
	callCost          = 70
	rotateInWordCost  = 50 // for one block
	rotateInGroupCost = 230
	rotateAcrossCost  = 500
)

// cheapestFolding tries every way to fold the axes. It depends on the lattice alone, and uses only integers.
func cheapestFolding(shape lattice.Shape) Layout {
	choices := make([][]int, len(shape))
	for axis, side := range shape {
		choices[axis] = divisors(side / CellSide)
	}
	var best Layout
	lowest := math.MaxInt
	trial := Layout{Shape: shape, Lanes: make([]int, len(shape)), Positions: make([]int, len(shape))}
	var try func(axis int)
	try = func(axis int) {
		if axis < len(shape) {
			for _, lanes := range choices[axis] {
				trial.Lanes[axis], trial.Positions[axis] = lanes, shape[axis]/CellSide/lanes
				try(axis + 1)
			}
			return
		}
		trial.Groups = (trial.laneStride(axis)-1)/(trial.Parts()*vectorLanes) + 1
		if cost := trial.cost(); cost < lowest {
			best, lowest = trial, cost
			best.Lanes, best.Positions = slices.Clone(trial.Lanes), slices.Clone(trial.Positions)
		}
	}
	try(0)
	return best
}

func divisors(n int) []int {
	var found []int
	for d := 1; d*d <= n; d++ {
		if n%d == 0 {
			found = append(found, d, n/d)
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}

// cost estimates the time of a step.
func (l *Layout) cost() int {
	dim, rows := l.Dim(), l.Rows()*l.Slabs()
	cost := Visits(dim) * rows * (l.RowBlocks()*visitCost + callCost)
	for axis, lanes := range l.Lanes {
		if lanes == 1 {
			continue
		}
		perBlock, calls := rotateInWordCost, 1
		if !l.rotatesInWord(axis) {
			perBlock, calls = rotateInGroupCost, 3
			if l.Groups > 1 {
				perBlock = rotateAcrossCost
			}
		}
		rotations, faceBlocks := 1<<(dim-axis), l.SheetBlocks()*l.Slabs()/l.Positions[axis]
		cost += rotations * faceBlocks * perBlock
		if axis == 0 && dim > 1 {
			cost += rotations * rows << (dim - 1) * calls * callCost / 4
		}
	}
	// Threads and ranks need slabs to share, and a folded last axis is slow to read in order.
	const blocksPerThread, mostWeight = 8, 16
	weight := min(rows*l.RowBlocks()/blocksPerThread, mostWeight)
	return cost + cost/8*weight/l.Slabs() + cost/50*(bits.Len(uint(l.Lanes[dim-1]))-1)
}
