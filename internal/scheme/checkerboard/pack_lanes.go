package checkerboard

import "github.com/lotka-sim/lotka/internal/core/bytewise"

// box holds all sites of a range, and maybe more.
type box struct {
	firstLane, lastLane int
	// Along x it has whole cells, at these positions.
	firstPosition, endPosition int
	along                      [3]arc
}

// arc is some coordinates within the lanes of an axis. After the last of a lane it goes on with the first.
type arc struct{ first, count, period int }

func (a arc) all(yield func(int) bool) {
	for i := range a.count {
		if !yield((a.first + i) % a.period) {
			return
		}
	}
}

// boxAround returns the box of the sites from first to last. Once they differ on an axis, it has the lower axes whole.
func (l *Layout) boxAround(first, last int) box {
	b := box{along: [3]arc{1: {0, 1, 1}, 2: {0, 1, 1}}}
	stride, whole := l.Shape.Sites(), false
	for axis := l.Dim() - 1; axis >= 0; axis-- {
		side, period := l.Shape[axis], CellSide*l.Positions[axis]
		stride /= side
		low, high := first/stride%side, last/stride%side
		if whole {
			low, high = 0, side-1
		}
		whole = whole || low != high
		lowLane, lowPosition := l.LocateCell(axis, low/CellSide)
		highLane, highPosition := l.LocateCell(axis, high/CellSide)
		low, high = CellSide*lowPosition+low%CellSide, CellSide*highPosition+high%CellSide
		b.along[axis] = arc{low, min((highLane-lowLane)*period+high-low+1, period), period}
		b.firstLane, b.lastLane = b.firstLane+lowLane*l.laneStride(axis), b.lastLane+highLane*l.laneStride(axis)
	}
	x := b.along[0]
	if x.first+x.count > x.period {
		x.first, x.count = 0, x.period
	}
	b.firstPosition, b.endPosition = x.first/CellSide, ceilDiv(x.first+x.count, CellSide)
	return b
}

// bundle says where the lanes of one word have their sites of a span. It is the same for all lines.
type bundle struct {
	word int
	// starts lays the lanes end to end in the transposer's rows.
	starts    [bytewise.Lanes]uint16
	stretches []stretch
	// gaps marks the lanes that lack the span's first position.
	gaps uint32
}

// stretch is sites that follow each other both in the transposer's rows and in a row of the lattice.
type stretch struct {
	// It begins at from in the former. In the latter it begins at site, plus the line's offset.
	from, site, sites int
	lanes             uint32
	// short has a bit for y and for z if its lanes are short there.
	short int
}

// bundles keeps its memory from span to span.
type bundles struct {
	list      []bundle
	stretches []stretch
}

func (bs *bundles) reset() { bs.list, bs.stretches = bs.list[:0], bs.stretches[:0] }

// fill makes the bundles of the lanes from first to last.
func (bs *bundles) fill(l *Layout, s span, first, last int) {
	if bs.list == nil {
		words := last/bytewise.Lanes - first/bytewise.Lanes + 1
		bs.list, bs.stretches = make([]bundle, 0, words), make([]stretch, 0, words+(last-first)/l.Lanes[0]+1)
	}
	long, x := l.LongLanes(0), first%l.Lanes[0]
	rowSite, short := l.rowOfLane(first)
	site := rowSite + CellSide*l.Cell(0, x, s.position)
	for word := first / bytewise.Lanes; word <= last/bytewise.Lanes; word++ {
		b, before, laid := bundle{word: word}, len(bs.stretches), 0
		var open *stretch
		for bit := range bytewise.Lanes {
			if lane := word*bytewise.Lanes + bit; lane >= first && lane <= last {
				if x == l.Lanes[0] {
					rowSite, short = l.rowOfLane(lane)
					x, site, open = 0, rowSite+CellSide*s.position, nil
				}
				sites, toNext := CellSide*s.positions, CellSide*l.Positions[0]
				if x >= long && s.position == 0 {
					sites, b.gaps = sites-CellSide, b.gaps|1<<bit
				}
				// A short lane lacks a cell, which comes before all of its spans but the first.
				if x >= long || x+1 == long && s.position > 0 {
					toNext -= CellSide
				}
				if open == nil || open.site+open.sites != site {
					bs.stretches = append(bs.stretches, stretch{from: bytewise.LaneSites + laid, site: site, short: short})
					open = &bs.stretches[len(bs.stretches)-1]
				}
				open.sites, open.lanes = open.sites+sites, open.lanes|1<<bit
				laid, site, x = laid+sites, site+toNext, x+1
			}
			b.starts[bit] = uint16(laid)
		}
		b.stretches = bs.stretches[before:]
		bs.list = append(bs.list, b)
	}
}

// rowOfLane returns the index at which a lane's first row would begin if it had no gap, and a bit for y and
// for z if it has one.
func (l *Layout) rowOfLane(lane int) (site, short int) {
	stride := 1
	for axis := 1; axis < l.Dim(); axis++ {
		lane, stride = lane/l.Lanes[axis-1], stride*l.Shape[axis-1]
		along := lane % l.Lanes[axis]
		site += stride * CellSide * (l.Cell(axis, along, 1) - 1)
		if along >= l.LongLanes(axis) {
			short |= 1 << axis
		}
	}
	return site, short
}
