package checkerboard

import (
	"github.com/lotka-sim/lotka/internal/core/lattice"
	"github.com/lotka-sim/lotka/internal/core/model"
	"github.com/lotka-sim/lotka/internal/scheme/circuit"
)

// A small lattice has too few sites to fill the lanes. Its replicas therefore come in bundles, which fill them
// together: each bit of a word is another replica, and only whole words are other boxes of the lattice.
//
// The size of a bundle depends on the lattice alone, so a replica has the same random bits in any company.
// It is at most a vector's lanes, so the tiles that share attempts are always of one replica.

const (
	// WordReplicas is the number of replicas in a word, and in the smallest bundle.
	WordReplicas = 32
	// bundleSites keeps a bundle in the cache, and bounds the work that is wasted on a lone replica.
	bundleSites = 1 << 22
)

// bundleLayout returns the folding of the smallest bundle that is nearly as fast as any. It is false for
// a lattice that does well enough alone. The sides are multiples of a cell's.
func bundleLayout(shape lattice.Shape) (best Layout, pays bool) {
	// cheaper compares the costs for one replica.
	cheaper := func(a, b Layout, percent int) bool {
		return 100*a.stepCost()*max(b.Bundle, 1) < percent*b.stepCost()*a.Bundle
	}
	for bundle := WordReplicas; bundle <= vectorLanes && bundle*shape.Sites() <= bundleSites; bundle *= 2 {
		if layout := cheapestFolding(shape, bundle); best.Bundle == 0 || cheaper(layout, best, 90) {
			best = layout
		}
	}
	return best, best.Bundle > 0 && cheaper(best, cheapestFolding(shape, 0), 67)
}

// BundleSize returns the number of replicas that run together on a lattice WithMargins. It is 1 if they do not.
func BundleSize(shape lattice.Shape) int {
	if checkSides(shape, nil) == nil {
		if layout, pays := bundleLayout(shape); pays {
			return layout.Bundle
		}
	}
	return 1
}

// clocksOf returns those that a model's replicas need. Lipowski's time is a number of attempts.
func clocksOf(rules model.SiteRules) clocks {
	if _, continuous := rules.(model.Reactions); continuous {
		return ownCoins
	}
	return oneCoin
}

// BundleCost estimates the time of a bundle, in runs of the same lattice without replicas. BundleSize must be above 1.
func BundleCost(rules model.SiteRules, shape lattice.Shape) int {
	shape = WithMargins(rules, shape)
	bundle, _ := bundleLayout(shape)
	alone, cost := cheapestFolding(shape, 0), bundle.stepCost()
	if clocksOf(rules) == ownCoins {
		cost += Visits(bundle.Dim()) * bundle.Runs() * visitCost / 2
	}
	return ceilDiv(cost, alone.stepCost())
}

// NoCell stands for a cell where a bundle has padding.
const NoCell = -1

// Item is what a run of the visit's circuit does for one word of a bundle's replicas.
type Item struct {
	// Word and Slab are parts 0 and 1 of its Philox counter. Word is for the bundle's first replicas, and goes up by one with each further word of them.
	Word, Slab int
	// Cells holds the cell of each part, numbered like sites, or NoCell.
	Cells []int
}

// Items lists those of a bundle's visit that are not all padding. They are the same for every colour.
func (l *Layout) Items() (items []Item) {
	blocks := l.Columns() * l.Rows()
	for run := range l.Runs() {
		position := [3]int{run % l.Columns(), run % blocks / l.Columns()}
		position[l.Dim()-1] = run / blocks
		for word := 0; word < circuit.VectorWords; word += l.Bundle / WordReplicas {
			item, used := Item{Word: run%blocks*circuit.VectorWords + word, Slab: run / blocks}, false
			for part := range l.Parts() {
				cell := l.cellOf(part*vectorLanes+word*WordReplicas, position)
				item.Cells, used = append(item.Cells, cell), used || cell != NoCell
			}
			if used {
				items = append(items, item)
			}
		}
	}
	return items
}

func (l *Layout) cellOf(lane int, position [3]int) (cell int) {
	if lane >= l.laneStride(l.Dim()) {
		return NoCell
	}
	for axis := l.Dim() - 1; axis >= 0; axis-- {
		if position[axis] == 0 && l.isShort(lane, axis) {
			return NoCell
		}
		cell = cell*l.Shape[axis]/CellSide + l.Cell(axis, lane/l.laneStride(axis)%l.Lanes[axis], position[axis])
	}
	return cell
}
