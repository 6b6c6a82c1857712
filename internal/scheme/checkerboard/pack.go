package checkerboard

import (
	"github.com/lotka-sim/lotka/internal/core/bytewise"
	"github.com/lotka-sim/lotka/internal/core/lattice"
)

// Sheets gives the words of a sheet, or nil if another rank holds it.
// They must stay valid until a sheet of another slab is asked for.
type Sheets func(sheet int) []uint32

// Unpack fills dst with the states of the sites from first on, and with zeros for missing sheets.
func (l *Layout) Unpack(sheets Sheets, first int, dst []byte) { l.UnpackPart(sheets, first, dst, 0, 1) }

// Pack sets the sites from first on, except in missing sheets. No other bit changes.
func (l *Layout) Pack(sheets Sheets, first int, src []byte) { l.PackPart(sheets, first, src, 0, 1) }

// UnpackPart does part i of n of Unpack. The parts may run at the same time.
func (l *Layout) UnpackPart(sheets Sheets, first int, dst []byte, i, n int) {
	l.transfer(sheets, first, dst, false, i, n)
}

// PackPart does part i of n of Pack. The parts share no word, and may run at the same time.
func (l *Layout) PackPart(sheets Sheets, first int, src []byte, i, n int) {
	l.transfer(sheets, first, src, true, i, n)
}

// transfer takes as many planes at a time as a transposer holds.
func (l *Layout) transfer(sheets Sheets, first int, states []byte, packing bool, part, parts int) {
	for planes := range (lattice.Span{End: l.Planes}).Pieces(len(bytewise.Transposer{}.Planes)) {
		(&transfer{Layout: l, sheets: sheets, first: first, states: states, packing: packing, planes: planes}).run(part, parts)
	}
}

// transfer moves a range of sites between bytes and sheets.
//
// A row along x has only one word in each of many cache lines, whose other words belong to rows far
// away. So the loops follow the memory, and not the rows:
//
//	for each span: up to spanCells positions along x
//		for each line: a z and a y, counted within a lane
//			for each bundle: the 32 lanes of a word
//				gather the span's words, and transpose them to bytes
//				copy those stretches of bytes that lie in the range
type transfer struct {
	*Layout
	sheets  Sheets
	first   int
	states  []byte
	packing bool
	planes  lattice.Span
	cells   cells
	scratch bytewise.Transposer
}

const spanCells = bytewise.LaneSites / CellSide

// span is some positions along x. Its words lie at the end of the transposer's planes.
type span struct{ position, positions int }

func (s span) firstSite() int { return bytewise.LaneSites - CellSide*s.positions }

// line is the sites with one y and z within every lane.
type line struct {
	// offset is the index of its first site in lane 0.
	offset int
	// atStart has a bit for y and for z if the line lies at position 0 there.
	atStart int
	// word is where its first word lies in its sheet.
	sheet, word int
	// words is that sheet. In 1D there is none, as every position has two of its own.
	words []uint32
}

func (t *transfer) run(part, parts int) {
	if len(t.states) == 0 {
		return
	}
	box := t.boxAround(t.first, t.first+len(t.states)-1)
	t.cells = cells{siteWords: t.LaneWords(), blockWords: t.BlockWords()}
	var bundles bundles
	for position := box.firstPosition; position < box.endPosition; position += spanCells {
		s := span{position, min(spanCells, box.endPosition-position)}
		bundles.reset()
		for z := range box.along[2].all {
			for y := range box.along[1].all {
				if (position/spanCells+y+z*box.along[1].period)%parts != part {
					continue
				}
				if len(bundles.list) == 0 {
					bundles.fill(t.Layout, s, box.firstLane, box.lastLane)
				}
				t.moveLine(t.lineAt(y, z), s, bundles.list)
			}
		}
	}
}

func (l *Layout) lineAt(y, z int) line {
	sides := l.Shape.Sides()
	at := line{offset: (z*sides[1] + y) * sides[0], word: l.WordOf(0, y%2<<1|z%2<<2), sheet: y / 2}
	if l.Dim() == 3 {
		at.sheet, at.word = z/2, at.word+l.BlockAt(0, y/2)*l.BlockWords()
	}
	if y < CellSide {
		at.atStart |= 1 << 1
	}
	if z < CellSide {
		at.atStart |= 1 << 2
	}
	return at
}

func (t *transfer) moveLine(at line, s span, bundles []bundle) {
	// A sheet is asked for only if it is needed, as it may have to come from a device.
	asked := t.Dim() == 1
	for i := range bundles {
		b := &bundles[i]
		lanes, cut := t.lanesInRange(&at, b)
		if lanes == 0 {
			continue
		}
		if !asked {
			at.words, asked = t.sheets(at.sheet), true
		}
		switch missing := at.words == nil && t.Dim() > 1; {
		case missing && t.packing:
			return
		case missing:
			clear(t.scratch.Rows[bytewise.LaneSites:][:b.starts[bytewise.Lanes-1]])
		case !t.packing || cut:
			t.gather(&at, s, b.word)
			t.scratch.Spread(&b.starts, s.firstSite())
		}
		t.copyStretches(&at, b)
		if t.packing {
			t.scratch.Collect(&b.starts, s.firstSite())
			t.scatter(&at, s, b, lanes)
		}
	}
}

// overlap returns where a stretch begins in t.states, and which of those it covers.
func (t *transfer) overlap(at *line, s *stretch) (begin, from, to int) {
	if s.short&at.atStart != 0 {
		return 0, 0, 0
	}
	begin = at.offset + s.site - t.first
	return begin, max(begin, 0), min(begin+s.sites, len(t.states))
}

// lanesInRange marks the lanes of the stretches that reach into the range. Cut tells if any also reaches out of it.
func (t *transfer) lanesInRange(at *line, b *bundle) (lanes uint32, cut bool) {
	for i := range b.stretches {
		s := &b.stretches[i]
		if _, from, to := t.overlap(at, s); from < to {
			lanes, cut = lanes|s.lanes, cut || to-from < s.sites
		}
	}
	return lanes, cut
}

func (t *transfer) copyStretches(at *line, b *bundle) {
	for i := range b.stretches {
		s := &b.stretches[i]
		switch begin, from, to := t.overlap(at, s); {
		case from >= to:
		case t.planes.Len() < t.Planes:
			t.copyPlanes(t.states[from:to], t.scratch.Rows[s.from+from-begin:])
		case t.packing:
			copy(t.scratch.Rows[s.from+from-begin:], t.states[from:to])
		default:
			copy(t.states[from:to], t.scratch.Rows[s.from+from-begin:])
		}
	}
}

// copyPlanes is copy for a transfer that has only some bits of each site. The lowest go first.
func (t *transfer) copyPlanes(states, row []byte) {
	shift, mask := uint(t.planes.First), byte(1)<<t.planes.Len()-1
	for i, state := range states {
		if t.packing {
			row[i] = state >> shift & mask
		} else {
			states[i] = state&(1<<shift-1) | row[i]<<shift
		}
	}
}
