package checkerboard

// Address says where a site lies. Its bit is number Lane%32 of the sheet's word
//
//	Block*BlockWords() + WordOf(Lane, Site) + plane*PlaneWords
//
// docs/method.md works through an example.
type Address struct {
	Sheet int
	// Block is the block's number in that sheet.
	Block int
	// Site is the site's corner of the block, with a bit for each axis.
	Site int
	Lane int
}

// Locate returns the address of the site at x, y and z. Each field is a sum over the three.
func (l *Layout) Locate(coordinates [3]int) Address {
	var a Address
	// A block is two sites wide, so each position has two: its halves.
	var halves [3]int
	for axis := range l.Lanes {
		lane, position := l.LocateCell(axis, coordinates[axis]/CellSide)
		a.Lane += lane * l.laneStride(axis)
		a.Site += coordinates[axis] % 2 << axis
		halves[axis] = 2*position + coordinates[axis]/2%2
	}
	last := l.Dim() - 1
	a.Sheet, halves[last] = halves[last], 0
	a.Block = l.BlockAt(halves[0], halves[1])
	return a
}

// LocateCell returns the lane and position of a cell along an axis.
func (l *Layout) LocateCell(axis, cell int) (lane, position int) {
	positions, long := l.Positions[axis], l.LongLanes(axis)
	if cell < long*positions {
		return cell / positions, cell % positions
	}
	cell -= long * positions
	return long + cell/(positions-1), 1 + cell%(positions-1)
}

// Cell undoes LocateCell. A gap gives its lane's first cell, and the position after the last the next lane's.
func (l *Layout) Cell(axis, lane, position int) int {
	positions, long := l.Positions[axis], l.LongLanes(axis)
	if lane < long {
		return lane*positions + position
	}
	return long + lane*(positions-1) + max(position-1, 0)
}

// BlockAt returns the number of a block in its sheet, given its halves along x and y.
func (l *Layout) BlockAt(x, y int) int { return (2*y+x%2)*l.Columns() + x/2 }

// WordOf returns the word of a block that holds a lane of a site in plane 0.
func (l *Layout) WordOf(lane, site int) int { return site*l.LaneWords() + lane>>5 }

// Holds reports whether any of count sites from first on lies in the slabs from firstSlab up to endSlab.
func (l *Layout) Holds(firstSlab, endSlab, first, count int) bool {
	last := l.Dim() - 1
	cellSites := CellSide * l.Shape.Sites() / l.Shape[last]
	from, to := first/cellSites, (first+count-1)/cellSites+1
	for lane, _ := l.LocateCell(last, from); count > 0 && lane < l.Lanes[last] && l.Cell(last, lane, 0) < to; lane++ {
		if max(from, l.Cell(last, lane, firstSlab)) < min(to, l.Cell(last, lane, endSlab)) {
			return true
		}
	}
	return false
}
