package checkerboard

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// Rough costs for one block, or for one phase of a slab, where a visit's run costs 1000. They choose the folding, so
// changing one changes what a seed means.
const (
	visitCost        = 1000
	taskCost         = 100
	rotateInWordCost = 100
	rotateBytesCost  = 160
	rotateBitsCost   = 340
	bridgeCost       = 125
)

// cheapestFolding tries the ways to fold the axes. It depends on the lattice alone, and uses only integers.
func cheapestFolding(shape lattice.Shape, bundle int) Layout {
	room := partsIn(len(shape)) * vectorLanes / max(bundle, 1)
	choices := make([][]int, len(shape))
	for axis, side := range shape {
		choices[axis] = laneCounts(side/CellSide, room)
	}
	var best Layout
	lowest := math.MaxInt
	trial := Layout{Shape: shape, Lanes: make([]int, len(shape)), Positions: make([]int, len(shape)), Bundle: bundle}
	var try func(axis, room int)
	try = func(axis, room int) {
		if axis == len(shape) {
			if cost := trial.cost(); cost < lowest {
				best, lowest = Layout{Shape: shape, Lanes: slices.Clone(trial.Lanes), Positions: slices.Clone(trial.Positions), Bundle: bundle}, cost
			}
			return
		}
		for _, lanes := range choices[axis] {
			if lanes <= room {
				trial.Fold(axis, lanes)
				try(axis+1, room/lanes)
			}
		}
	}
	try(0, room)
	return best
}

// Fold gives an axis so many lanes. They are at most its cells, and those of all axes must fit into LaneWords.
func (l *Layout) Fold(axis, lanes int) {
	l.Lanes[axis], l.Positions[axis] = lanes, ceilDiv(l.Shape[axis]/CellSide, lanes)
}

// laneCounts lists the numbers of lanes worth trying: the fewest for their length, and those that rotate cheaply.
func laneCounts(cells, most int) (counts []int) {
	for lanes := 1; lanes <= min(cells, most); lanes++ {
		if ceilDiv(cells, ceilDiv(cells, lanes)) == lanes || lanes%8 == 0 || 8%lanes == 0 {
			counts = append(counts, lanes)
		}
	}
	return counts
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// Runs returns the number of times that a visit runs its circuit.
func (l *Layout) Runs() int { return l.Columns() * l.Rows() * l.Slabs() }

// stepCost estimates the time of a step on one thread.
func (l *Layout) stepCost() int {
	cost := Visits(l.Dim())*l.Runs()*visitCost + 3*l.Slabs()*taskCost
	for axis, positions := range l.Positions {
		rotations, faceBlocks := 1<<(l.Dim()-axis), l.SheetBlocks()*l.Slabs()/positions
		cost += rotations * faceBlocks * l.rotationCost(axis)
	}
	return cost
}

// cost is what the folding minimises.
func (l *Layout) cost() int {
	dim, runs, cost := l.Dim(), l.Runs(), l.stepCost()
	if l.Bundle > 0 { // Nobody shares a bundle.
		return cost
	}
	// Threads, ranks and a GPU's work groups need slabs to share, and a folded last axis is slow to read in order.
	const runsPerThread, mostWeight = 8, 32
	weight := min(runs/runsPerThread, mostWeight)
	sharing := cost/8*weight/l.MostParts(0, l.Slabs()) + cost/50*bits.Len(uint(l.Lanes[dim-1]-1))
	// But neither is worth falling below 5/8 of the speed of a lattice without padding or rotations.
	ideal := Visits(dim) * visitCost * l.Shape.Sites() / (PlaneVectors * vectorLanes << dim)
	return cost + sharing + 2*max(0, cost-ideal*8/5)
}

func (l *Layout) rotationCost(axis int) (cost int) {
	switch {
	case l.Lanes[axis] == 1:
	case l.rotatesInWord(axis):
		cost = rotateInWordCost
	case l.laneStride(axis)%8 == 0:
		cost = rotateBytesCost
	default:
		cost = rotateBitsCost
	}
	if l.HasGaps(axis) {
		cost += bridgeCost
	}
	return cost
}
